"""A sum and its parts: which is which, by the numbers alone, and which parts have not reported.

Each function takes a table with a row for each date and a column for each part, which is NaN where
the part has no count. Then it had no cases, or has not reported.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from wabah.cases.reader import gaps
from wabah.core.notes import ENOUGH, first_few, listed, quoted
from wabah.reporting.reports import WEEK

ADDS_UP = 0.9  # of the dates with cases
RECENT_WEEKS = 8  # what a part lacked before these hardly moves the trend
MATTERS = 1 / 40  # of a week's cases
UNLIKELY = 5  # cases due in a gap, above which it is unlikely that none came
LATELY = 4  # reports beside a gap, and a week at the least, that show what a part usually has
MOST_NAMED = 4  # sets of parts in one message


def _equal(own: np.ndarray, others: np.ndarray, within: float = 0) -> bool:
    """Whether two series of counts agree, give or take a share, on nearly all dates with cases."""
    agree = np.isclose(own, others, rtol=within)[own > 0]
    return len(agree) >= ENOUGH and bool(agree.mean() >= ADDS_UP)


def summed(counts: pd.DataFrame, times: tuple[int, ...] = (1,), within: float = 0) -> list[Any]:
    """The one of three or more columns that is the sum of the others, or so many `times` that."""
    if counts.shape[1] < 3:
        return []
    largest = counts.sum().idxmax()
    own, others = counts[largest].to_numpy(), counts.drop(columns=largest).sum(axis=1).to_numpy()
    return [largest] if any(_equal(own, n * others, within) for n in times) else []


def adding_up_to(counts: pd.DataFrame, total: int) -> list[int]:
    """The columns just before `total`, or just after it, that add up to it."""
    at = counts.columns.get_loc(total)
    for side in (counts.iloc[:, :at].iloc[:, ::-1], counts.iloc[:, at + 1 :]):
        so_far = side.fillna(0).cumsum(axis=1).to_numpy()
        for n in range(side.shape[1], 1, -1):
            if _equal(counts[total].to_numpy(), so_far[:, n - 1]):
                found = sorted(side.columns[:n])
                return found if counts[found].any().sum() > 1 else []
    return []


def carried(totals: pd.DataFrame) -> pd.DataFrame:
    """Running totals on every date: 0 at first, a straight line in a gap, and level at the end.

    A part is not carried on if new parts take over its total, as when its name or age band changes.
    """
    not_yet, no_longer = totals.ffill().isna(), totals.bfill().isna()
    joins = not_yet.shift(fill_value=False) & ~not_yet
    leaves = no_longer & ~no_longer.shift(fill_value=False)
    filled = totals.interpolate("time").fillna(0).round()
    taken_over = filled[joins].sum(axis=1) >= filled[leaves].sum(axis=1)
    return filled.mask(leaves.mul(taken_over, axis=0).cummax(), 0)


def lacking(table: pd.DataFrame, daily: bool) -> pd.DataFrame:
    """How many more new cases each part would have had, with its usual count where it has none.

    That is 0 wherever it has a count, may well have had no cases, or hardly matters to the sum.
    """
    recent = table.index > table.index.max() - pd.Timedelta(weeks=RECENT_WEEKS)
    table = table.loc[:, table[recent].notna().any()]
    if daily:
        known, as_added = table, table.fillna(0)
    else:  # a part's first total may hold any number of older cases
        known = table.interpolate("time", limit_area="inside").diff()
        as_added = carried(table).diff()
    week = 1 if gaps.are_weeks(table.index) else WEEK  # in reports
    usual = _beside(known, max(week, LATELY))
    skipped = _reports_skipped(known)
    may_be_zero = skipped == 0
    if daily and not (table == 0).any(axis=None):  # a list with no zeros leaves them out
        may_be_zero |= usual * skipped <= UNLIKELY
    # And any part's rows may begin with its first cases.
    may_be_zero |= known.ffill().isna() & (np.fmin(usual, table.bfill()) <= gaps.QUIET)
    usual = np.fmax(usual, _beside(known, week))  # a longer mean lags behind a rise
    more = (usual - as_added).mask(may_be_zero).fillna(0)

    in_a_week = more.sum(axis=1).rolling("7D").sum().abs()
    matters = in_a_week > (MATTERS * as_added.sum(axis=1).rolling("7D").sum()).clip(gaps.QUIET)
    return more.mul(matters & recent, axis=0).round()


def _reports_skipped(known: pd.DataFrame) -> pd.DataFrame:
    """On each date, how many of a part's own reports the gap lacks. It may report less often."""
    days = (known.index - known.index[0]).days.to_numpy()
    day = known.notna().mul(days, axis=0).where(known.notna())
    usual = 0.5 if gaps.are_weeks(known.index) else 0.9  # a weekend is a usual pause too
    pause = (day - day.ffill().shift()).quantile(usual).fillna(np.diff(days).min(initial=WEEK))
    gap = day.bfill().fillna(days[-1] + pause) - day.ffill().fillna(-pause)
    return (gap // pause - 1).clip(lower=0)


def _beside(known: pd.DataFrame, reports: int) -> pd.DataFrame:
    """For each gap, the mean of so many `reports` just before it, or else after."""
    before, after = (
        known.fillna(0)[::way].rolling(reports, 1).mean().where(known.notna()).ffill()
        for way in (1, -1)
    )
    return before.fillna(after).fillna(0)


def named(more: pd.DataFrame) -> str:
    """The parts that are `lacking` cases, the largest first, with their dates."""
    weekly = gaps.are_weeks(more.index)
    by_dates = defaultdict(list)
    for part in more.abs().sum().sort_values(ascending=False, kind="stable").index:
        if len(days := more.index[more[part] != 0]):
            weeks = "the weeks that end " if len(days) > 1 else "the week that ends "
            by_dates[weeks + listed(days, WEEK) if weekly else listed(days)].append(part)
    texts = [f"{quoted(names)} for {dates}" for dates, names in by_dates.items()]
    return first_few(texts, MOST_NAMED, "; ")
