"""The method "renewal": from a frame of totals to Rt, dated by infection."""

import numpy as np
import pandas as pd

from wabah.core.arrays import Array
from wabah.core.notes import tell
from wabah.reporting import backlogs
from wabah.reporting.reports import Reports, heard, last_day, sound
from wabah.rt import intervals
from wabah.rt.cori import MIN_PRESSURE, MIN_TOTAL, WEEK
from wabah.rt.renewal import fit

COLUMNS = ["rt", "lower", "upper", "p_above_1", "growth_rate", "infections", "fitted"]
MIN_REPORTS = 4
LONGEST = 22  # days; a count that covers more says too little to be worth its cost
HISTORY = 10 * WEEK  # the days before the last report, on which a trend and a forecast rest
MAX_RT = 10  # anything higher is a backlog of reports landing on a handful of known cases
WIDEST = 50  # the top of the band over its foot; a wider band says nothing


def estimate(cases: pd.DataFrame, interval: Array, delay: Array) -> pd.DataFrame:
    """`COLUMNS` for each day, and `provisional`: under half of its infections are reported yet."""
    frame = pd.DataFrame(np.nan, cases.index, COLUMNS).assign(provisional=False)
    reports, _ = backlogs.settled(heard(sound(cases)))
    reports = reports[reports.span <= LONGEST]
    if reports.count.sum() < MIN_TOTAL:
        return _nothing(frame, f"it needs {MIN_TOTAL} cases after the first day, backlogs aside")
    if len(reports) < MIN_REPORTS or reports.span.sum() < WEEK:
        return _nothing(frame, f"it needs {MIN_REPORTS} reports after the first, over {WEEK} days")

    first = reports.day[0] - reports.span[0]
    last = reports.day[-1]
    days = last - first + 1
    reports = Reports(reports.day - first, reports.span, reports.count)
    interval = intervals.trimmed(interval)
    delay = intervals.trimmed(delay)
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # a step too far is taken back
            posterior = fit.posterior(reports, days, interval, delay)
    except np.linalg.LinAlgError:
        return _nothing(frame, "its fit did not converge on these counts")
    if not posterior.converged:
        tell(
            "The renewal model's fit did not converge, so its Rt is rough. Look for faults in "
            "the counts, or try a shorter period."
        )

    frame.iloc[first : last + 1, : len(COLUMNS)] = _columns(posterior, reports, interval)
    median_delay = np.searchsorted(delay.cumsum(), 0.5)
    frame["provisional"] = np.arange(len(frame)) > last - median_delay
    if frame.rt.isna().all():
        return _nothing(frame, "too few cases come in any one week")
    if (highest := frame.rt.tail(2 * WEEK).max()) > MAX_RT:
        tell(
            f"Rt reaches {highest:.0f}: cases rise faster than the disease is likely to spread. "
            "Either its interval is shorter than was assumed, or the reports are at fault, as "
            "when testing begins or cases come from elsewhere. Don't rely on the size of Rt."
        )
    return frame


def lately(cases: pd.DataFrame, interval: Array, delay: Array) -> pd.DataFrame:
    """`estimate` from the last weeks alone, so that it is the same however long the file is."""
    return estimate(cases[last_day(cases) - pd.Timedelta(days=HISTORY) :], interval, delay)


def _columns(posterior: fit.Posterior, reports: Reports, interval: Array) -> Array:
    """`COLUMNS`, side by side. Those that speak of Rt are NaN where too little is known."""
    rt, lower, upper = np.exp([posterior.quantile(chance) for chance in (0.5, 0.025, 0.975)])
    known = _supported(posterior.infections, rt, reports) & (upper < WIDEST * lower)
    p_above_1 = 1 - posterior.chance_below(0)
    growth_rate = intervals.growth_rate(rt, interval)
    of_rt = np.where(known, [rt, lower, upper, p_above_1, growth_rate], np.nan)
    return np.column_stack([*of_rt, posterior.infections, posterior.fitted])


def _supported(infections: Array, rt: Array, reports: Reports) -> np.ndarray:
    """The days with enough cases so far, enough infectious, and a report within three weeks."""
    days = np.arange(len(rt))
    enough_so_far = infections.cumsum() >= MIN_TOTAL
    enough_infectious = np.convolve(infections / rt, np.ones(WEEK))[days] >= MIN_PRESSURE
    next_report = reports.day[np.searchsorted(reports.day, days)]
    reported_soon = next_report - days <= LONGEST
    return enough_so_far & enough_infectious & reported_soon


def _nothing(frame: pd.DataFrame, reason: str) -> pd.DataFrame:
    tell(f"The renewal model gives no Rt on any day: {reason}.")
    return frame
