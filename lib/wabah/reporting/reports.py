"""From totals to new cases: each count that was reported, and the days that it covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wabah.core.arrays import Array
from wabah.reporting.marks import FILLED, LOST, REVISED, marked

WEEK = 7
BUSY = 4  # cases a day; where so many were due, a count of zero was no report
LATEST = 3  # reports that show the pace of an outbreak that is dying out


@dataclass(frozen=True)
class Reports:
    """`count` cases were reported for the `span` days that end on `day`, counted from 0."""

    day: np.ndarray
    span: np.ndarray
    count: Array

    @property
    def rates(self) -> Array:
        """Cases a day."""
        return self.count / self.span

    @property
    def weekly(self) -> bool:
        """Whether most reports cover a week or more."""
        return bool(len(self) and np.median(self.span) >= WEEK)

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, kept: np.ndarray | slice) -> "Reports":
        return Reports(self.day[kept], self.span[kept], self.count[kept])

    def joined(self, onward: np.ndarray) -> "Reports":
        """Add each report marked `onward` to the one after it. The last is never marked."""
        firsts = np.flatnonzero(np.r_[True, ~onward[:-1]])
        span = np.add.reduceat(self.span, firsts)
        count = np.add.reduceat(self.count, firsts)
        return Reports(self.day[~onward], span, count)

    def by_day(self, days: pd.Index) -> pd.Series:
        """Each count, shared among the `days` that it covers. NaN on a day that none covers."""
        new = np.full(len(days), np.nan)
        days_back = np.repeat(self.span.cumsum(), self.span) - np.arange(self.span.sum()) - 1
        new[np.repeat(self.day, self.span) - days_back] = np.repeat(self.rates, self.span)
        return pd.Series(new, days)


def given(cases: pd.DataFrame) -> Reports:
    """The reports as they stand in a frame with a row for each day.

    The first total is left out, since nobody knows how many days it covers. Each later one covers
    the days since the one before it, except those whose cases were lost.
    """
    totals = cases["confirmed"].to_numpy(float)
    days = np.flatnonzero(np.isfinite(totals) & ~marked(cases, FILLED))
    lost = np.diff(marked(cases, LOST).cumsum()[days])
    return Reports(days[1:], np.maximum(np.diff(days) - lost, 1), np.diff(totals[days]))


def sound(cases: pd.DataFrame) -> Reports:
    """Those that follow the first case, except any that a correction rewrote."""
    reports = given(cases)
    total_before = cases["confirmed"].to_numpy()[reports.day] - reports.count
    return reports[(total_before > 0) & ~marked(cases, REVISED)[reports.day]]


def heard(reports: Reports) -> Reports:
    """Without the counts of zero that were no reports, since `BUSY` cases a day were due.

    Their days belong to the next report, which shows what was due. At the end, those before do.
    """
    with_cases = np.flatnonzero(reports.count)
    if not len(with_cases):
        return reports
    so_far = reports[: with_cases[-1] + 1]
    pace = min(so_far.rates[-WEEK:].mean(), so_far.rates[-LATEST:].mean())
    if len(with_cases) >= LATEST and pace >= BUSY:
        reports = so_far
    empty = reports.count == 0
    empty[-1] = False
    pooled = reports.joined(empty)
    its_pool = np.searchsorted(pooled.day, reports.day)
    return reports.joined(empty & (pooled.rates[its_pool] >= BUSY))


def last_day(cases: pd.DataFrame) -> pd.Timestamp:
    """The date of the last total that was not filled in."""
    real = cases["confirmed"].mask(marked(cases, FILLED))
    return real.last_valid_index() or cases.index[0]
