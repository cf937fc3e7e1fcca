"""Days and weeks that have no count: they were quiet, or are unknown, or are too many."""

from functools import partial

import numpy as np
import pandas as pd

from wabah.core.advice import typed
from wabah.core.errors import InputError
from wabah.core.notes import ENOUGH, few, listed, tell
from wabah.reporting.reports import WEEK

MAX_GAP = 21  # days between two reports
QUIET = 3  # cases in a report, at most, beside a gap in which nothing happened
LONGEST_QUIET = 180  # days in which the whole file has no row; more is a mistyped date


def between(days: pd.Index) -> np.ndarray:
    """The days from each date to the next."""
    return np.diff(days.values.astype("datetime64[D]").view("int64"))


def distinct(days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each date once, in order."""
    return pd.DatetimeIndex(np.unique(days.values[days.notna()]))


def mostly_apart(days: pd.Index, step: int) -> bool:
    """Whether most of these sorted dates are `step` days apart."""
    return len(days) > 2 and np.mean(between(days) == step) > 0.5


are_weeks = partial(mostly_apart, step=WEEK)


def with_quiet_days(
    counts: pd.DataFrame, daily: dict[str, bool], weekly: bool, file_days: pd.Index
) -> pd.DataFrame:
    """New counts that have no zeros, and skip days at quiet times, leave their zeros out.

    A region that does so is also quiet from its last row to the file's.
    """
    reported = counts["confirmed"].dropna()
    gaps, step = between(reported.index), WEEK if weekly else 1
    skips = (gaps > step).any() or len(reported) < ENOUGH
    if (reported == 0).any() or not skips or (gaps % step).any():
        return counts
    new = reported.to_numpy()
    quiet_after = np.minimum(new, np.r_[new[1:], new[-1]]) <= QUIET
    lately = reported[reported.index > reported.index[-1] - pd.Timedelta(days=MAX_GAP)]
    quiet_after[-1] |= lately.sum() <= QUIET * MAX_GAP / step
    if (between(file_days[file_days >= reported.index[0]]) > LONGEST_QUIET).any():
        quiet_after &= np.r_[gaps, (file_days[-1] - reported.index[-1]).days] <= LONGEST_QUIET
    days = pd.date_range(reported.index[0], file_days[-1], freq=f"{step}D").difference(counts.index)
    days = days[quiet_after[reported.index.searchsorted(days) - 1]]
    if days.empty:
        return counts
    which = "Weeks" if weekly else "Days"
    tell(f"{which} with no row were taken to have no new cases: {listed(days)}.", days)
    zeros = pd.DataFrame({role: 0.0 for role in daily if daily[role]}, days)
    return pd.concat([counts, zeros]).sort_index()


def last_day(days: pd.DatetimeIndex) -> pd.Timestamp:
    """The last of a file's sorted days, unless it lies so far from the others as to be a typo."""
    return days[-2] if _is_stray(days, -1) else days[-1]


def _is_stray(days: pd.Index, end: int) -> bool:
    gaps = between(days)
    return bool(few(1, len(days)) and gaps[end] > MAX_GAP >= np.median(gaps))


def without_stray_dates(counts: pd.DataFrame) -> pd.DataFrame:
    """Leave out a first or last date that lies far from all the others."""
    reported = counts["confirmed"].dropna().index
    gaps = between(reported)
    for end in (0, -1):
        if _is_stray(reported, end):
            day = reported[end]
            why = f"it lies {gaps[end]} days from any other. A typo?"
            tell(f"{day:%Y-%m-%d} was left out: {why}", [day])
            counts = counts.drop(day)
    return counts


def account_for(counts: pd.DataFrame, daily: bool, weekly: bool, file_days: pd.Index) -> pd.Index:
    """Refuse or tell of each gap. Returns the days whose cases no later report includes."""
    given = counts["confirmed"].dropna()
    reported = pd.DatetimeIndex(given.index)
    _refuse_long_gaps(given, daily, file_days)
    missing = pd.date_range(reported[0], reported[-1]).difference(reported)
    lost = _lost_weeks(reported, missing, daily) if weekly else _lost_days(given, missing, daily)
    outside = counts.index[(counts.index < reported[0]) | (counts.index > reported[-1])]
    if len(outside):
        tell(f"Days with no confirmed count were left out: {listed(outside)}.", outside)
    for role, column in counts.loc[reported].items():
        if column.isna().any():
            tell(
                f"{role} is missing on {listed(reported[column.isna()])}. It was filled in: 0 "
                "before its first value, a straight line between values, level after its last.",
                reported[column.isna()],
            )
    return lost


def _refuse_long_gaps(given: pd.Series, daily: bool, file_days: pd.Index) -> None:
    """A long gap may be a mistyped date, unless the file has other rows all through it.

    A total that hardly moved may skip months too, since little can hide in the gap.
    """
    gaps = between(given.index)
    quiet = (not daily) & (np.abs(np.diff(given)) <= QUIET) & (gaps <= LONGEST_QUIET)
    for gap in np.flatnonzero((gaps > MAX_GAP) & ~quiet)[::-1]:
        ends = given.index[gap : gap + 2]
        if between(file_days[(file_days >= ends[0]) & (file_days <= ends[1])]).max() <= MAX_GAP:
            continue
        before, after = ends.strftime("%Y-%m-%d")
        zeros = ", add rows of 0 if there were no cases" if daily else ""
        raise InputError(
            f"No count lies between {before} and {after}, over {MAX_GAP} days. Look for a mistyped "
            f"date{zeros}, or add {typed('start', after)}."
        )


def _lost_weeks(reported: pd.DatetimeIndex, missing: pd.DatetimeIndex, daily: bool) -> pd.Index:
    """A week's new cases are those of seven days, so a week with no count is unknown."""
    tell(
        f"The data are weekly ({listed(reported[:3])} and so on), and each date was taken as a "
        "week's last day. The days between were filled in on a straight line. The renewal method "
        "reads the weeks as they are; other methods will look surer than they should."
    )
    following = reported.searchsorted(missing)
    skipped = np.r_[0, between(reported)][following] >= 2 * WEEK - 1
    until_next = (reported[following] - missing).days
    uncovered = skipped & (until_next >= WEEK)
    if uncovered.any():
        weeks = listed(missing[uncovered & (until_next % WEEK == 0)])
        effect = "Its cases are unknown, and not zero." if daily else "The next total covers it."
        tell(f"There is no count for the week to {weeks}. {effect}", missing[uncovered])
    return missing[uncovered & daily]


def _lost_days(given: pd.Series, missing: pd.DatetimeIndex, daily: bool) -> pd.Index:
    """After a gap, a daily count is either one day's worth or the whole gap's."""
    if missing.empty:
        return missing
    reported, gaps = pd.DatetimeIndex(given.index), between(given.index)
    usual = given.iloc[1:].where(gaps == 1).rolling(9, 1, center=True).median().to_numpy()
    one_days_worth = daily & (given.to_numpy()[1:] < np.sqrt(gaps) * usual)
    lost = missing[one_days_worth[reported.searchsorted(missing) - 1]]
    if len(reported) >= 2 * WEEK:  # then a weekday that never has a row is a day of rest
        lost = lost[lost.day_of_week.isin(reported.day_of_week)]
    message = f"Missing days were filled in on a straight line: {listed(missing)}."
    if len(lost):
        message += " Where the next count does not make up for them, they are unknown."
    tell(message, missing)
    return lost
