"""The Richards forecast against the months after it, and two donors against their own curves."""

from dataclasses import dataclass

import pandas as pd

from wabah import audit, richards
from wabah.cases import public
from wabah.papers.richards import STUDIED, data
from wabah.papers.richards.lesson import along
from wabah.show.text import day, people


@dataclass(frozen=True)
class Sequel:
    """One of the paper's curves, run on beside the totals that were `reported` later."""

    curve: richards.Curve
    reported: pd.Series  # from the curve's t = 0
    last_known: pd.Timestamp  # the last day that the paper used

    def between(self, first: str, last: str) -> tuple[pd.Series, pd.Series, pd.Timestamp]:
        """What a figure needs: the expected and reported totals of those days, and `last_known`."""
        expected = along(self.curve, self.reported.index)
        return expected[first:last], self.reported[first:last], self.last_known


def indonesia() -> Sequel:
    """South Korea's curve, lent to Indonesia, against the national bulletin."""
    counts = data.charted("counts")
    curve = richards.project(_papers_curve("South Korea"), 0, counts.iloc[0])
    reported = public.bulletin("Indonesia").confirmed[counts.index[0] :]
    return Sequel(curve, reported, counts.index[-1])


def iran() -> Sequel:
    """Iran's own curve, against the four further days that WHO's file has."""
    return Sequel(_papers_curve("Iran"), public.who()["Iran"], pd.Timestamp(STUDIED.last))


def _papers_curve(donor: str) -> richards.Curve:
    return audit.evaluate("richards").evidence["unrounded"][donor]


def indonesia_in_words() -> str:
    """The forecast's peak, end and total, each against the reported count."""
    it = indonesia()
    total, new = it.reported, it.reported.diff()
    peak, _, end = richards.landmarks(it.curve)
    passed = total.index[total > it.curve.K][0]
    return (
        f"For {day(total.index[peak])}, its peak, the forecast has {people(float(it.curve(peak)))} "
        f"cases in all, and Indonesia had reported {total.iloc[peak]:,}. "
        f"By {day(total.index[end])} the outbreak was to be over, but that day brought "
        f"{new.iloc[end]:,.0f} new cases. The total passed the forecast's {people(it.curve.K)} "
        f"on {day(passed)}, and 2020 ended with {total['2020-12-31']:,} cases."
    )


def iran_in_words() -> str:
    """The dip that looked like a peak, and the days after it."""
    it = iran()
    new = it.reported.diff()
    peak = new.index[richards.landmarks(it.curve)[0]]
    dip = new[peak : it.last_known].idxmin()
    return (
        f"Iran's curve peaks on {day(peak)}, when {new[peak]:,.0f} new cases were reported. "
        f"By {day(dip)} they had fallen to {new[dip]:,.0f}, but on {day(new.index[-2])} they were "
        f"{new.iloc[-2]:,.0f}. The last dot, {new.iloc[-1]:,.0f}, is two days in one report."
    )


def donors_in_words() -> str:
    """The later totals of two donors, against the final sizes of their own curves."""
    later = data.recorded("later")
    outrun = "; ".join(
        f"{name} had {total:,} cases, against its curve's final {people(_papers_curve(name).K)}"
        for name, total in later["totals"].items()
    )
    return f"By {day(pd.Timestamp(later['day']))}, in Johns Hopkins University's counts, {outrun}."
