"""Faults of reporting at the ends of a series: a late start, a sudden fall, and a stop."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wabah.core.arrays import Array
from wabah.reporting import backlogs, reports
from wabah.reporting.marks import OPENS
from wabah.reporting.reports import WEEK

LEAST_PACE = 2  # cases a day, below which any outbreak could be a new one
NEAR_PACE = 1.75  # times the first week's pace: a first total above it is more than one day's
STOPPED = 3  # days of silence, at the least, before reports are said to have stopped

LOW = 0.65  # of the cases that were due; a fall to less is sudden
BRIEF, LOW_IF_BRIEF = 3, 0.8  # the last days, or the last report, are the likeliest to be short
BEYOND_NOISE = 2.5  # standard deviations
PART_OF_IT = 0.9  # of what was due; a fall takes in the days before it that are below this
BATCH = 2  # times the usual count, at which a count is cut before others are compared with it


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


def stopped_after(cases: pd.DataFrame) -> pd.Timestamp | None:
    """The last day with cases, if days with no report follow it, and outlast any recent pause.

    In weekly counts, one silent week is enough.
    """
    given = reports.given(cases)
    heard = reports.heard(given)
    if not len(heard):
        return None
    silence = given.day[-1] - heard.day[-1]
    longest_pause = np.diff(heard.day[heard.count > 0][-4 * WEEK :]).max(initial=0)
    is_long = silence >= STOPPED and (given.weekly or silence > longest_pause)
    return cases.index[heard.day[-1]] if is_long else None


def sudden_fall(cases: pd.DataFrame) -> tuple[pd.Timestamp, float] | None:
    """The day from which the last counts fall well short, and the share that they brought."""
    heard = reports.heard(reports.sound(cases))
    if not heard.count.any():
        return None
    days = cases.index[: heard.day[-1] + 1]
    new = heard.by_day(days).to_numpy()
    # A batch of late reports must not make the ordinary days after it look like a fall.
    cut = np.minimum(heard.rates, BATCH * backlogs.usual(heard) + 1) * heard.span
    ordinary = replace(heard, count=cut).by_day(days).to_numpy()
    days_of_zero = heard.day[-1] - heard.day[heard.count > 0][-1]
    longest = np.clip(days_of_zero, WEEK, 3 * WEEK)  # a fall that has lasted longer is believed
    brief = max(BRIEF, heard.span[-1])

    falls = {}
    firsts = heard.day + 1 - heard.span
    for first in firsts[firsts >= max(2 * WEEK, len(days) - longest)]:
        length = len(days) - first
        due, noise = _due(ordinary[first - 2 * WEEK : first], length)
        seen = new[first:].sum()
        is_low = seen < due * (LOW_IF_BRIEF if length <= brief else LOW)
        if is_low and due - seen > BEYOND_NOISE * np.sqrt(noise * (due + seen)):
            falls[PART_OF_IT * due - seen] = days[first], seen / due
    return falls[max(falls)] if falls else None


def _due(two_weeks: Array, days: int) -> tuple[float, float]:
    """The cases due in the next so many `days`, and a count's variance over its mean.

    Each day should bring what its weekday last did, less any decline that was under way.
    """
    before, last = two_weeks.reshape(2, WEEK)
    growth = (last.sum() + 1) / (before.sum() + 1)
    weeks_ahead = 1 + np.arange(days) // WEEK
    noise = np.mean((last - growth * before) ** 2 / (last + growth * before + 1))
    due = np.resize(last, days) * min(growth, 1) ** weeks_ahead
    return float(due.sum()), max(noise, 1)
