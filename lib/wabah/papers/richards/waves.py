"""A Richards curve has one wave. This takes the waves before `start` out of a user's totals."""

import pandas as pd

from wabah.show.text import note, say

QUIET = 1 / 3  # a week between two waves has at most this share of the coming wave's highest
FOOT = 4  # weeks' worth of cases at that pace; a smaller total is only this wave's own beginning
STRAY = 5  # cases a week, which make no new wave in a donor whose outbreak is over


def earlier_cases(totals: pd.Series, start: pd.Timestamp, stray: float = 0) -> float:
    """The total before the last day, up to `start`, when cases were few and not rising."""
    week_behind, week_ahead = totals.diff(7).fillna(totals), totals.diff(7).shift(-7)
    few = week_ahead + stray <= QUIET * week_ahead[start:].max()
    before = totals.shift(1).bfill()
    between_waves = few & (week_ahead <= week_behind) & (before > FOOT * week_ahead)
    return max(before[between_waves][:start], default=0)


def _less(name: str, totals: pd.Series, earlier: float) -> pd.Series:
    if earlier:
        say(f"The totals of {name} leave out {earlier:,.0f} cases from before this wave.")
    return totals[totals > earlier] - earlier


def of_target(name: str, history: pd.Series, days: pd.Index) -> pd.Series:
    """The whole `history`, less the waves before `days`. No later count has a say in that."""
    totals = _less(name, history, earlier_cases(history[: days[-1]], days[0]))
    if totals.asof(days[0]) > totals[days[-1]] / 2:
        note("Over half of the total came before start, so the peak may have too. Start earlier.")
    return totals


def of_donors(donors: dict[str, pd.Series], start: pd.Timestamp) -> dict[str, pd.Series]:
    """Each donor's wave from its beginning, which is often well before `start`."""
    return {name: _less(name, y, earlier_cases(y, start, STRAY)) for name, y in donors.items()}
