"""The Richards forecast against the months after it, and Iran's false peak."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wabah import audit, richards, richards_forecast
from wabah.cases import public
from wabah.papers.richards import STUDIED
from wabah.papers.richards.audit import TARGET
from wabah.show.text import day, number, people


@dataclass(frozen=True)
class Sequel:
    """One of the paper's curves, run on beside the totals that were `reported` later."""

    curve: richards.Curve
    reported: pd.Series  # from the curve's t = 0
    last_known: pd.Timestamp  # the last day that the paper used

    @property
    def expected(self) -> pd.Series:
        """The curve's totals."""
        return pd.Series(self.curve(np.arange(len(self.reported))), self.reported.index)

    @property
    def peak(self) -> pd.Timestamp:
        """The curve's day with the most new cases."""
        peak, _, _ = richards.landmarks(self.curve)
        return self.reported.index[peak]

    @property
    def end(self) -> pd.Timestamp:
        """The day on which the curve counts as over."""
        return self.reported.index[richards.landmarks(self.curve)[2]]

    @property
    def passed(self) -> pd.Timestamp:
        """The first day on which the reported total was above the curve's final size."""
        return self.reported.index[self.reported > self.curve.K][0]

    def between(self, first: str, last: str) -> tuple[pd.Series, pd.Series, pd.Timestamp]:
        """What a figure needs: the expected and reported totals of those days, and `last_known`."""
        return self.expected[first:last], self.reported[first:last], self.last_known


def indonesia() -> Sequel:
    """South Korea's curve, lent to Indonesia, against the national bulletin."""
    start = public.who()["Indonesia"][TARGET.first]
    curve = richards.project(_papers_curve("South Korea"), 0, start)
    reported = public.bulletin("Indonesia").confirmed[TARGET.first :]
    return Sequel(curve, reported, pd.Timestamp(TARGET.last))


def iran() -> Sequel:
    """Iran's own curve, against the four further days that WHO's file has."""
    return Sequel(_papers_curve("Iran"), public.who()["Iran"], pd.Timestamp(STUDIED.last))


def _papers_curve(donor: str) -> richards.Curve:
    return audit.evaluate("richards").evidence["unrounded"][donor]


def indonesia_in_words() -> str:
    """The forecast's peak, end and total, each against the reported count."""
    it = indonesia()
    total, new = it.reported, it.reported.diff()
    return (
        f"For {day(it.peak)}, its peak, the forecast has {people(it.expected[it.peak])} cases in "
        f"all, and Indonesia had reported {total[it.peak]:,}. By {day(it.end)} the outbreak was to "
        f"be over, but that day brought {new[it.end]:,.0f} new cases. The total passed the "
        f"forecast's final size of {people(it.curve.K)} on {day(it.passed)}, and 2020 ended with "
        f"{total['2020-12-31']:,} cases. The most cases in one day, up to "
        f"{day(total.index[-1], True)} when our file ends, were {new.max():,.0f} on "
        f"{day(new.idxmax(), True)}."
    )


def iran_in_words() -> str:
    """The dip that looked like a peak, and the days after it."""
    it = iran()
    new = it.reported.diff()
    dip = new[it.peak : it.last_known].idxmin()
    first, second, last = new.iloc[-3:]
    return (
        f"Iran's curve peaks on {day(it.peak)}, when {new[it.peak]:,.0f} new cases were reported. "
        f"By {day(dip)} they had fallen to {new[dip]:,.0f}. But the last three days of our file, "
        f"from {day(new.index[-3])}, have {first:,.0f}, {second:,.0f} and {last:,.0f}. "
        f"On {day(it.passed)} the total was {it.reported[it.passed]:,.0f}, already above the "
        f"curve's final size of {people(it.curve.K)}."
    )


def iran_intervals() -> pd.DataFrame:
    """The 95% interval of Iran's final count, from the paper's days and from the whole file."""
    it = iran()
    rows = {}
    for last in (it.last_known, it.reported.index[-1]):
        known = it.reported[:last]
        edges = richards_forecast.interval(richards_forecast.final_count_profile(known))
        low, high = (number(edge, 2) for edge in edges)
        rows[day(last)] = {"cases so far": known.iloc[-1], "lowest": low, "highest": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("counts up to")
