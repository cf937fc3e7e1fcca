"""The PSBB paper's forecast for Jakarta, against the counts up to January 2021."""

import pandas as pd

from wabah import psbb
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.core import counts
from wabah.papers.psbb import STUDIED
from wabah.papers.psbb.audit import MODEL, first_day
from wabah.show.text import day, number

PEAK = pd.Timestamp("2020-06-15")  # day 105, by the paper
END = pd.Timestamp("2020-11-30")  # of the epidemic, by the paper
EASED = pd.Timestamp("2020-06-05")  # The Jakarta Post, 4 June 2020
# From January to October: the abstract of Elyazar and others (2023). The notebook links both.
BURIALS_IN_2020 = 42_460
BURIALS_USUALLY = 26_342  # the mean of 2015 to 2019
MEASURES = {"active": "ill on that day", "confirmed": "cases so far", "deaths": "deaths so far"}


def reported() -> pd.DataFrame:
    """Jakarta's active cases, and its totals, from the paper's day 1 until the data end."""
    cases = public.bulletin("Jakarta")[STUDIED.first :]
    return cases.assign(active=counts.active(cases))[list(MEASURES)]


def predicted(dates: pd.Index) -> pd.DataFrame:
    """The same columns from the paper's run with restrictions. The first of `dates` is day 1."""
    run = psbb.simulate(MODEL, first_day(Claims("psbb")), len(dates), psbb.P_AFTER)
    return psbb.totals(MODEL, run).assign(active=run.I).set_axis(dates)


def side_by_side(model: pd.DataFrame, jakarta: pd.DataFrame) -> pd.DataFrame:
    """Both, on the paper's last day of data, on the day of its peak, and on that of its end."""
    dates = [pd.Timestamp(STUDIED.last), PEAK, END]
    rows = {}
    for column, words in MEASURES.items():
        rows[f"{words}: model"] = [number(value, 2) for value in model[column][dates]]
        rows[f"{words}: reported"] = [f"{value:,.0f}" for value in jakarta[column][dates]]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=[day(date) for date in dates])
    return table.rename_axis("people")


def highest(active: pd.Series) -> str:
    """The most active cases before July, and in all our data, in words."""
    spring = active[:"2020-06-30"]
    return (
        f"Before July, the most people reported ill at once was {spring.max():,.0f}, on "
        f"{day(spring.idxmax())}. On {day(active.idxmax(), year=True)} it was {active.max():,.0f}."
    )


def burials() -> str:
    """How many more people Jakarta buried than usual, against the deaths that it reported."""
    extra = BURIALS_IN_2020 - BURIALS_USUALLY
    deaths = reported().deaths["2020-10-31"]
    return (
        f"From January to October 2020, Jakarta's public cemeteries had {BURIALS_IN_2020:,} "
        f"burials. The mean for those months in the five years before was {BURIALS_USUALLY:,}. "
        f"That is about {number(extra, 2)} more, while {deaths:,} deaths from COVID-19 were "
        "reported."
    )
