"""Whether the fall that the finite-difference paper found lasted into January 2021."""

from dataclasses import dataclass

import pandas as pd

from wabah import finite_difference as fd
from wabah.cases import public
from wabah.papers.finite_difference import INDONESIA, JAKARTA

SHOWN_FROM = "2020-06-01"  # the start of the new normal
POOLED_DAYS = 14
COLUMNS = [f"R₀, median of {fd.END_DAYS} days", "cases a day, mean of 7 days"]


@dataclass(frozen=True)
class Sequel:
    """One place from June 2020 on."""

    daily: pd.Series  # new cases a day, as the mean of the last seven
    R0: pd.Series  # the paper's number for each day, on active cases
    pooled: pd.Series  # the same, pooled over `POOLED_DAYS`
    paper_ends: pd.Timestamp


def sequels() -> dict[str, Sequel]:
    """Jakarta and Indonesia. Our totals for Salatiga end a week after the paper's."""
    places = {}
    for area in (JAKARTA, INDONESIA):
        history, N = public.bulletin(area.region), area.population
        places[area.region] = Sequel(
            daily=history.confirmed.diff(7)[SHOWN_FROM:] / 7,
            R0=fd.by_formulas(fd.compartments(history, N, "active"), N).R0[SHOWN_FROM:],
            pooled=fd.windowed(history, POOLED_DAYS).rt[SHOWN_FROM:],
            paper_ends=pd.Timestamp(area.last),
        )
    return places


def table(places: dict[str, Sequel]) -> pd.DataFrame:
    """Each place on the paper's last day and on ours, rounded for showing."""
    rows = [
        (name, day, round(place.R0[:day].tail(fd.END_DAYS).median(), 2), place.daily[day].round())
        for name, place in places.items()
        for day in (place.paper_ends, place.daily.index[-1])
    ]
    return pd.DataFrame(rows, columns=["place", "up to", *COLUMNS]).set_index(["place", "up to"])
