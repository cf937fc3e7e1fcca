"""What was really reported: each count, and the days that it covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wabah.core.arrays import Array
from wabah.reporting import faults
from wabah.reporting.marks import FILLED, REVISED, marked
from wabah.rt.cori import WEEK

LONGEST = 22  # days; a count that covers more says too little to be worth its cost
HELD = 4  # cases a day, above which a day with none was a day with no report
REACH = 14  # reports before a backlog, from which its cases may have been held back
PLACED = 1 / 3  # the share of a backlog that those must lack, for it to be theirs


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

    def __getitem__(self, kept: np.ndarray) -> "Reports":
        return Reports(self.day[kept], self.span[kept], self.count[kept])

    def joined(self, onward: np.ndarray) -> "Reports":
        """Add each report marked `onward` to the one after it. The last is never marked."""
        firsts = np.flatnonzero(np.r_[True, ~onward[:-1]])
        span = np.add.reduceat(self.span, firsts)
        count = np.add.reduceat(self.count, firsts)
        return Reports(self.day[~onward], span, count)

    def daily(self, days: int) -> Array:
        """The counts as a rate on each day, in a straight line where there is no report."""
        middles = self.day - (self.span - 1) / 2
        return np.interp(np.arange(days), middles, self.rates)


def from_totals(cases: pd.DataFrame) -> Reports:
    """The reports behind a frame of totals, from the first case on.

    The first total is left out, since nobody knows how many days it covers. So are a backlog that
    can't be dated, days that a correction rewrote, and the silence of reports that have stopped.
    """
    reports = _as_given(cases)
    if len(reports.day) < 2:
        return reports
    reports = _without_backlogs(_with_held_days(reports))
    return reports[reports.span <= LONGEST]


def set_aside(cases: pd.DataFrame, used: Reports) -> pd.DatetimeIndex:
    """The dates in the last week whose new cases are in none of the `used` reports."""
    given = _as_given(cases)
    recent = given.day[(given.count > 0) & (given.day >= len(cases) - WEEK)]
    first_covered = used.day - used.span + 1
    unused = [day for day in recent if not ((first_covered <= day) & (day <= used.day)).any()]
    return cases.index[unused]


def _as_given(cases: pd.DataFrame) -> Reports:
    totals = cases["confirmed"].to_numpy(float)
    days = np.flatnonzero(np.isfinite(totals) & ~marked(cases, FILLED) & (totals > 0))
    reports = Reports(days[1:], faults.spans(cases, days), np.diff(totals[days]))
    reports = reports[~marked(cases, REVISED)[reports.day]]
    before_silence = len(reports.day) - faults.silent_days(reports.rates)
    return reports[np.arange(before_silence)]


def _with_held_days(reports: Reports) -> Reports:
    """Where many cases come a day, days with none belong to the next report."""
    empty = reports.count == 0
    empty[-1] = False
    pooled = reports.joined(empty)
    busy = pooled.count >= HELD * pooled.span
    its_pool = np.searchsorted(pooled.day, reports.day)
    return reports.joined(empty & busy[its_pool])


def _without_backlogs(reports: Reports) -> Reports:
    """A backlog joins the lean days before it, if they lack much of it; else it is left out."""
    backlogs = np.flatnonzero(faults.backlogs(reports.rates)).tolist()
    if not backlogs:
        return reports
    usual = faults.usual(reports.rates)
    onward = np.zeros(len(reports.day), bool)
    undated = []
    for backlog in backlogs:
        lean = _lean_reports(reports, backlog, usual[backlog])
        onward[backlog - lean : backlog] = True
        if not lean:
            undated.append(reports.day[backlog])
    reports = reports.joined(onward)
    return reports[~np.isin(reports.day, undated)]


def _lean_reports(reports: Reports, backlog: int, usual: float) -> int:
    """How many reports just before a `backlog` lack its cases; 0 if they lack too few of them."""
    earlier = np.arange(backlog)[::-1][:REACH]
    # What they should have had: a line from the usual count back to the middle of the week before.
    week_before = reports.rates[max(backlog - REACH - WEEK, 0) : max(backlog - REACH, 1)]
    line = np.linspace(usual, max(week_before.mean(), usual / 2), 1 + REACH + WEEK // 2)
    due = line[1 : len(earlier) + 1] * reports.span[earlier]
    lacking = np.r_[0, np.cumsum(due - reports.count[earlier])]
    excess = reports.count[backlog] - usual * reports.span[backlog]
    if lacking.max() <= PLACED * excess:
        return 0
    nearly_all = 0.95 * lacking.max()
    return int(np.argmax(lacking >= nearly_all))
