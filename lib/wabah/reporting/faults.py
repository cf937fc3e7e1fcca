"""Faults of reporting that show in daily counts: backlogs, held reports, and reports that stop."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from wabah.core.arrays import Array
from wabah.reporting.marks import FILLED, LOST, OPENS, marked

WEEK = 7
BACKLOG = 4  # times the usual count
ABOVE_WEEKDAY = 2.5  # times the count of the same weekday, a week before or after
SILENCE = 20  # cases that were due, and none came
LATEST = 3  # reports that show the pace of an outbreak that is dying out
STOPPED = 3  # days of silence, at the least, before reports are said to have stopped
LEAST_PACE = 2  # cases a day, below which any outbreak could be a new one
NEAR_PACE = 1.75  # times the first week's pace: a first total above it is more than one day's


def rates(cases: pd.DataFrame) -> pd.Series:
    """New cases a day, at each real report after the first."""
    cases = cases.dropna(subset="confirmed")
    rows = np.flatnonzero(~marked(cases, FILLED))
    return cases["confirmed"].iloc[rows].diff().iloc[1:] / spans(cases, rows)


def spans(cases: pd.DataFrame, rows: np.ndarray) -> np.ndarray:
    """How many days each report covers, of those in `rows` after the first.

    They are the days since the report before it, except those whose cases were lost.
    """
    days = cases.index[rows].diff().days[1:].to_numpy(int)
    lost = np.diff(marked(cases, LOST).cumsum()[rows])
    return np.maximum(days - lost, 1)


def by_day(cases: pd.DataFrame) -> pd.Series:
    """New cases on each day. A report is shared among its days; NaN where the cases were lost."""
    shared = rates(cases).reindex(cases.index).bfill()
    unknown = marked(cases, LOST)
    unknown[0] = True  # nobody knows how many days the first total covers
    return shared.mask(unknown)


def opens_midway(confirmed: pd.Series, daily: bool = False) -> bool:
    """Whether the counts begin at the pace of their first week, as no new outbreak does.

    A first total well above that pace may be all of a new outbreak's cases, unless we know that the
    counts are `daily`. Where that matters, the reader says so in `attrs["opens"]`.
    """
    new = np.diff(confirmed.to_numpy(float)[: WEEK + 1], prepend=0)
    if len(new) < 2:
        return False
    pace = new[1:].mean()
    known_daily = daily or OPENS in confirmed.attrs
    first_is_one_day = new[0] > 0 and (known_daily or new[0] <= NEAR_PACE * pace)
    at_pace_at_once = new[:3].mean() >= pace / 2
    return bool(pace >= LEAST_PACE and first_is_one_day and at_pace_at_once)


def _weeks_around(new: Array) -> tuple[Array, Array]:
    """A row for each day: the week before it, and the week after. They are mirrored at the ends."""
    around = sliding_window_view(np.pad(new, WEEK, mode="reflect"), 2 * WEEK + 1)
    return around[:, :WEEK], around[:, -WEEK:]


def usual(new: Array) -> Array:
    """What each day could be expected to bring, from the other days' counts.

    It is the higher of the week before and the week after, so that growth is no surprise. Each
    week's largest count is set aside, since that may be a backlog too.
    """
    without_largest = np.sort(_weeks_around(new))[..., :-1]
    return without_largest.mean(axis=-1).max(axis=0)


def _just_before(new: Array) -> Array:
    """For each day, the median of the three days before it."""
    return np.median(sliding_window_view(np.r_[0, 0, 0, new[:-1]], 3), axis=1)


def backlogs(new: Array) -> np.ndarray:
    """The days with far more than the usual count, and than their weekday usually has.

    The last week has no week after it to show that a rise went on. So there a count must also be
    far above the days just before it, which a surge in a rising outbreak is not.
    """
    if len(new) < WEEK + 2:
        return np.zeros(len(new), bool)
    level = usual(new)
    level[-WEEK:] = np.maximum(level, _just_before(new))[-WEEK:]
    before, after = _weeks_around(new)
    same_weekday = np.minimum(before[:, 0], after[:, -1])
    far_above_usual = (new > BACKLOG * level) & (new > level + SILENCE)
    return far_above_usual & (new > ABOVE_WEEKDAY * same_weekday)


def silent_days(new: Array) -> int:
    """For how many days at the end nothing was reported, where that can't be chance; else 0."""
    reported = np.flatnonzero(new > 0)
    if len(reported) < 3:
        return 0
    last = int(reported[-1])
    days = len(new) - 1 - last
    before = new[: last + 1]
    pace = min(before[-WEEK:].mean(), before[-LATEST:].mean())
    return days if pace * min(days, WEEK) >= SILENCE else 0


def stopped_after(rates: pd.Series) -> pd.Timestamp | None:
    """The last day with cases, if `silent_days` follow it, and outlast any recent pause.

    In weekly counts, one silent week is enough.
    """
    silent = silent_days(rates.to_numpy())
    if not silent:
        return None
    before = rates.iloc[:-silent].tail(4 * WEEK + 1)
    with_cases = before.index[before > 0]
    longest_gap = with_cases.diff().days[1:].to_numpy().max(initial=0)
    days = (rates.index[-1] - with_cases[-1]).days
    is_long = days >= STOPPED and days > longest_gap
    is_whole_report = rates.index[-1] - rates.index[-2] >= pd.Timedelta(days=WEEK)
    return with_cases[-1] if is_long or is_whole_report else None
