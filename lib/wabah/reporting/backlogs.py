"""Backlogs: old cases that are reported all at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wabah.core.arrays import Array
from wabah.reporting.reports import WEEK, Reports

BACKLOG = 4  # times the usual count
LEAST_EXCESS = 20  # cases a day, above the usual count
ABOVE_WEEKDAY = 2.5  # times the count of the same weekday, a week before or after
REACH = 14  # daily reports before a backlog, from which its cases may have been held back
PLACED = 1 / 3  # the share of a backlog that those must lack, for it to be theirs


def _weeks_around(reports: Reports) -> tuple[Array, Array]:
    """A row for each report: the rates of the week before, and after. The ends are mirrored."""
    a_week = 1 if reports.weekly else WEEK
    around = sliding_window_view(np.pad(reports.rates, a_week, mode="reflect"), 2 * a_week + 1)
    return around[:, :a_week], around[:, -a_week:]


def usual(reports: Reports) -> Array:
    """The cases a day that each report could be expected to bring, from the others.

    It is the higher of the week before and the week after, so that growth is no surprise. Each
    week's largest day is set aside, since that may be a backlog too.
    """
    weeks = np.sort(_weeks_around(reports))
    return (weeks if reports.weekly else weeks[..., :-1]).mean(axis=-1).max(axis=0)


def found(reports: Reports) -> np.ndarray:
    """Which reports have far more than the usual count, and than their weekday usually has.

    The last ones have no week after them to show that a rise went on. So they must also be far
    above the three just before, which a surge in a rising outbreak is not.
    """
    if len(reports) < WEEK + 2:
        return np.zeros(len(reports), bool)
    new, level = reports.rates, usual(reports)
    just_before = np.median(sliding_window_view(np.r_[0, 0, 0, new[:-1]], 3), axis=1)
    level[-WEEK:] = np.maximum(level, just_before)[-WEEK:]
    before, after = _weeks_around(reports)
    same_weekday = np.minimum(before[:, 0], after[:, -1])
    far_above_usual = (new > BACKLOG * level) & (new > level + LEAST_EXCESS)
    return far_above_usual & (new > ABOVE_WEEKDAY * same_weekday)


def settled(reports: Reports) -> tuple[Reports, np.ndarray]:
    """The reports with their backlogs dealt with, and the days of any that are still in doubt.

    A backlog joins the lean days before it, if they lack much of it. If not it is left out, once
    a week has shown that it was no surge. Until then it stays.
    """
    backlogs = np.flatnonzero(found(reports)).tolist()
    if not backlogs:
        return reports, np.array([], int)
    level = usual(reports)
    onward, undated = np.zeros((2, len(reports)), bool)
    for backlog in backlogs:
        lean = 0 if reports.weekly else _lean_reports(reports, backlog, level[backlog])
        onward[backlog - lean : backlog] = True
        undated[backlog] = not lean
    recent = reports.day > reports.day[-1] - WEEK
    left_out = (undated & ~recent)[~onward]
    return reports.joined(onward)[~left_out], reports.day[undated & recent & ~onward]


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
