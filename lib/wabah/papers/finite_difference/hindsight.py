"""Whether the fall that the finite-difference paper found lasted into January 2021."""

from dataclasses import dataclass

import pandas as pd

from wabah import finite_difference as fd
from wabah.cases import public
from wabah.cases.studied import Area
from wabah.papers.finite_difference import INDONESIA, JAKARTA

SHOWN_FROM = "2020-06-01"  # the start of the new normal
POOLED_DAYS = 14
R0_COLUMN = f"R₀, median of {fd.END_DAYS} days"
CASES_COLUMN = "cases a day, mean of 7 days"


@dataclass(frozen=True)
class Sequel:
    """One place from June 2020 on. A pair is the paper's last days, and then our last days."""

    daily: pd.Series  # new cases a day, as the mean of the last seven
    pooled: pd.Series  # the paper's R_0 on active cases, pooled over `POOLED_DAYS`
    paper_ends: pd.Timestamp
    cases_a_day: tuple[float, float]
    R0: tuple[float, float]  # medians of 20 days, as under the paper's figures


def sequels() -> dict[str, Sequel]:
    """Jakarta and Indonesia. Our totals for Salatiga end a week after the paper's."""
    return {area.region: _sequel(area) for area in (JAKARTA, INDONESIA)}


def _sequel(area: Area) -> Sequel:
    history = public.bulletin(area.region)
    N = area.population
    R0 = fd.by_formulas(fd.compartments(history, N, "active"), N).R0
    _, then = fd.first_and_last(R0[: area.last])
    _, later = fd.first_and_last(R0)
    daily = history.confirmed.diff(7) / 7
    return Sequel(
        daily=daily[SHOWN_FROM:],
        pooled=fd.windowed(history, POOLED_DAYS).rt[SHOWN_FROM:],
        paper_ends=pd.Timestamp(area.last),
        cases_a_day=(daily[area.last], daily.iloc[-1]),
        R0=(then, later),
    )


def table(places: dict[str, Sequel]) -> pd.DataFrame:
    """The two pairs of each place, rounded for showing."""
    rows = {}
    for name, place in places.items():
        days = place.paper_ends, place.daily.index[-1]
        for day, R0, cases in zip(days, place.R0, place.cases_a_day, strict=True):
            rows[name, day] = {R0_COLUMN: R0, CASES_COLUMN: cases}
    frame = pd.DataFrame.from_dict(rows, orient="index")
    return frame.rename_axis(["place", "up to"]).round({R0_COLUMN: 2, CASES_COLUMN: 0})
