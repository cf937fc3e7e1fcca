"""The public series that only this paper's notebook reads."""

import pandas as pd
from scipy.io import loadmat

from wabah.cases import public
from wabah.cases.sources import fetch
from wabah.core import counts


def jakarta_intake() -> pd.DataFrame:
    """Jakarta's confirmed and probable cases as one total, counting each on the day it was added.

    On 3 and 18 April hundreds were entered as probable and as cleared at once. On 19 June the
    total rose by 2,022, and its two parts by 53. That is bookkeeping, so those three days get the
    median of the week around them.
    """
    rows = public.jakarta_monitoring()
    new = rows.ever_probable.diff().fillna(rows.ever_probable)
    entered = new.index.isin(pd.to_datetime(["2020-04-03", "2020-04-18", "2020-06-19"]))
    new = new.mask(entered, new.rolling(7, center=True).median())
    return counts.never_falling(rows.confirmed + new.cumsum()).to_frame("confirmed")


def west_java_later() -> pd.DataFrame:
    """West Java to 21 January 2021, from the provinces' file. It differs from the paper's copy."""
    return public.provinces()["Jawa Barat"][["confirmed", "deaths"]]


def west_java_with_deaths() -> pd.DataFrame:
    """The paper's counts as the authors first uploaded them, when they still had the deaths."""
    deaths = loadmat(fetch("west_java_with_deaths.mat"))["DATA"][:, -1]
    cases = public.west_java()
    return cases.assign(confirmed=cases.confirmed + deaths, deaths=deaths)


def west_java_stored_rt() -> pd.DataFrame:
    """The curve without probable cases that the authors stored and drew."""
    lower, rt, upper = loadmat(fetch("west_java_rt_without_probable.mat"))["RtW"]
    days = pd.date_range(public.WEST_JAVA_FIRST_DAY, periods=len(rt), name="date")
    return pd.DataFrame({"rt": rt, "lower": lower, "upper": upper}, days)
