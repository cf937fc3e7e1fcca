"""Running totals that fall, start again, or exceed what they can be.

A row that stands alone against its neighbours is left out. Otherwise the later report is believed.
What that would distort is refused.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from wabah.core.advice import typed
from wabah.core.counts import never_falling, removals_within_cases
from wabah.core.errors import InputError
from wabah.core.notes import counted, few, listed, tell
from wabah.reporting import faults


def without_restarts(totals: pd.Series, header: str) -> pd.Series:
    """Totals that drop at New Year and stay down have started again, and are carried on."""
    days = pd.DatetimeIndex(totals.index)
    # The old year's last week may end in January.
    years = (days - pd.Timedelta(weeks=1)).year
    at_new_year = np.r_[False, years[:-1] < days[1:].year] & (days.month == 1)
    before, after = totals.shift(), totals.shift(-1)
    drops = totals < before / 2
    lone_dip = after >= before
    after_lone_spike = totals >= totals.shift(2).where(totals.shift(2) > 0)
    restarts = at_new_year & drops & ~lone_dip & ~after_lone_spike
    if restarts.any():
        tell(
            f"The total of {header!r} starts again on {listed(totals.index[restarts])}, with the "
            "year. The years were added up.",
            days[restarts],
        )
    return totals + before.where(restarts, 0).cumsum()


def without_strays(totals: pd.Series, header: str) -> pd.Series:
    """Leave out a lone dip that would pull several days down with it, and a lone spike."""
    before, after = totals.shift(), totals.shift(-1)
    dip = (totals < totals.shift(2)) & (totals < before - 10) & ~(after < before)
    spike = (totals > 1.5 * after + 10) & ~(after < before)
    stray = dip | (spike & ~dip.shift(-1, fill_value=False))
    if not (stray.any() and few(stray.sum(), len(totals))):
        return totals
    for day in totals.index[stray]:
        excess = totals[:day] - totals[day]
        days, most = counted((excess > 0).sum(), "day"), counted(excess.max(), "case")
        effect = f" Believing it would have lowered {days}, by up to {most}." if dip[day] else ""
        tell(
            f"{day:%Y-%m-%d} was left out of {header!r}: its total of {totals[day]:,.0f} is out "
            f"of line with the days beside it.{effect}",
            [day],
        )
    return totals[~stray]


def without_falls(totals: pd.Series, header: str, daily: bool) -> pd.Series:
    """A fall is a correction of the days before it, unless it is too deep for one."""
    falls, lowered = totals.diff() < 0, never_falling(totals)
    severe = (totals < totals.cummax() / 2) & (totals < totals.cummax() - 10)
    if_daily = "" if daily else f" If the counts are daily, add {typed('cumulative', False)}."
    if severe.any():
        since = f"{totals.index[severe & falls][-1]:%Y-%m-%d}"
        until = f"{totals.index[severe][0] - pd.Timedelta(days=1):%Y-%m-%d}"
        raise InputError(
            f"The total of {header!r} falls by more than half on {listed(totals.index[severe])}. "
            f"Correct those rows, or add {typed('start', since)} or {typed('end', until)}."
            f"{if_daily}"
        )
    if falls.any():
        tell(
            f"The total of {header!r} falls on {listed(totals.index[falls])}. That was taken as a "
            f"correction, which lowered {counted((lowered < totals).sum(), 'earlier day')} by up "
            f"to {counted((totals - lowered).max(), 'case')}.{if_daily}",
            totals.index[falls],
        )
    return lowered


def without_excess(counts: pd.DataFrame, opened_late: bool, leave_out: Callable) -> pd.DataFrame:
    """No more may recover or die than were confirmed, unless daily counts `opened_late`."""
    if not (removed := [role for role in ("deaths", "recovered") if role in counts]):
        return counts
    excess = counts[removed].sum(axis=1) > counts["confirmed"]
    midway = opened_late and faults.opens_midway(counts["confirmed"], daily=True)
    if not excess.any():
        if midway and counts[removed].iloc[0].any():
            tell("The daily counts open in mid-epidemic, so active cases will come out too low.")
        return counts
    problem = f"Recovered plus dead exceed confirmed on {listed(counts.index[excess])}."
    if midway or (opened_late and excess.mean() > 0.5):
        tell(f"{problem} The daily counts must open in mid-epidemic, so active cases are unknown.")
        return counts
    if excess.mean() > 0.5:
        larger = counts[removed].sum().idxmax()
        leave_out(larger, f"{problem} Check those columns.")
        return without_excess(counts.drop(columns=larger), opened_late, leave_out)
    tell(f"{problem} They were lowered to fit.", counts.index[excess])
    return removals_within_cases(counts)
