"""The public series that only this paper's notebook reads."""

import pandas as pd
from scipy.io import loadmat

from wabah.cases import public
from wabah.cases.sources import fetch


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
