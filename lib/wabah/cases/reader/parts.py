"""The parts of a sum that have no count on some dates: they had no cases, or have not reported.

Each function takes a table with a row for each date and a column for each part, which is NaN where
the part has no count.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from wabah.cases.reader import gaps
from wabah.core.notes import first_few, listed, quoted
from wabah.reporting.faults import WEEK

RECENT_WEEKS = 8  # what a part lacked before these hardly moves the trend
MATTERS = 1 / 40  # of a week's cases
QUIET, SMALL = gaps.QUIET, 10  # cases beside a gap that may be 0; and in a part that often skips
LATELY = 4  # reports beside a gap, and a week at the least, that show what a part usually has
MOST_NAMED = 4  # sets of parts in one message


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
    lately = max(week, LATELY)
    usual = _beside(known, known.fillna(0), lately)
    always = _beside(known, known.notna(), lately) == 1
    small = np.fmin(usual, np.fmin(table.ffill(), table.bfill())) <= np.where(always, QUIET, SMALL)
    usual = np.fmax(usual, _beside(known, known.fillna(0), week))  # a mean lags behind a rise
    # A list with no zeros leaves them out. And any part's rows may begin with its first cases.
    may_be_zero = known.ffill().isna() | (daily and not (table == 0).any(axis=None))
    more = (usual - as_added).where(known.isna() & ~(may_be_zero & small)).fillna(0)

    in_a_week = more.sum(axis=1).rolling("7D").sum().abs()
    matters = in_a_week > np.maximum(MATTERS * as_added.sum(axis=1).rolling("7D").sum(), QUIET)
    return more.mul(matters & recent, axis=0).round()


def _beside(known: pd.DataFrame, values: pd.DataFrame, reports: int) -> pd.DataFrame:
    """For each gap in what is `known`, the mean of the `values` just before it, or else after."""
    before, after = (
        values[::way].rolling(reports, 1).mean().where(known.notna()).ffill() for way in (1, -1)
    )
    return before.fillna(after).fillna(0)


def named(more: pd.DataFrame) -> str:
    """The parts that are `lacking` cases, the largest first, with their dates."""
    step, which = (WEEK, "the weeks that end ") if gaps.are_weeks(more.index) else (1, "")
    by_dates = defaultdict(list)
    for part in more.abs().sum().sort_values(ascending=False, kind="stable").index:
        by_dates[listed(more.index[more[part] != 0], step)].append(part)
    texts = [f"{quoted(names)} for {which}{dates}" for dates, names in by_dates.items() if dates]
    return first_few(texts, MOST_NAMED, "; ")
