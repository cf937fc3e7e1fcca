"""The public files as frames, in the shape that `read_cases` returns."""

import csv
import re
import warnings

import pandas as pd

from wabah.cases import series
from wabah.cases.reader import read_cases
from wabah.cases.sources import fetch
from wabah.core import paths

DONORS = ("China", "Italy", "Iran", "South Korea", "USA")  # of the Richards paper
WEST_JAVA_FIRST_DAY = "2020-03-06"


def who() -> pd.DataFrame:
    """Confirmed cases from 21 January to 16 March 2020, with a column for each country."""
    rows = pd.read_csv(fetch("who_cases.csv"), parse_dates=["date"])
    totals = rows.pivot(index="date", columns="location", values="total_cases")
    return totals.ffill().fillna(0).rename(columns={"United States": "USA"})


def bulletin(place: str) -> pd.DataFrame:
    """ "Jakarta" or "Indonesia" from 1 March 2020 to 18 January 2021."""
    words = {"confirmed": "Positif", "recovered": "Sembuh", "deaths": "Meninggal"}
    columns = {role: f"{word} ({place})" for role, word in words.items()}
    path = fetch("jakarta_indonesia.csv")
    with warnings.catch_warnings(action="ignore"):  # its faults are known
        return read_cases(path, columns=columns)


def jakarta_monitoring() -> pd.DataFrame:
    """Jakarta to 16 July 2020, with people under monitoring (ODP) and surveillance (PDP)."""
    names = {0: "date", 1: "monitored", 2: "released", 4: "ever_monitored", 5: "probable"}
    names |= {6: "cleared", 8: "ever_probable", 11: "recovered", 12: "deaths", 13: "confirmed"}
    rows = pd.read_csv(fetch("jakarta_odp_pdp.csv"), sep=";", skiprows=5, header=None)
    rows = rows[list(names)].rename(columns=names)
    return rows.set_index(pd.to_datetime(rows.pop("date"), format="%m/%d/%Y"))


def jakarta_intake() -> pd.DataFrame:
    """Jakarta's confirmed and probable cases as one total, counting each on the day it was added.

    On 3 and 18 April hundreds were entered as probable and as cleared at once. That is past
    bookkeeping, so those two days get the median of the week around them.
    """
    rows = jakarta_monitoring()
    new = rows.ever_probable.diff().fillna(rows.ever_probable)
    entered = new.index.isin(pd.to_datetime(["2020-04-03", "2020-04-18"]))
    new = new.mask(entered, new.rolling(7, center=True).median())
    return (rows.confirmed + new.cumsum())[::-1].cummin()[::-1].to_frame("confirmed")


def salatiga() -> pd.DataFrame:
    """Salatiga's totals on the days for which news reports give them in full: not a row a day.

    They are model-transcribed, and `data/salatiga.csv` cites the report behind each.
    """
    rows = pd.read_csv(paths._SALATIGA, index_col="date", parse_dates=True)
    deaths = rows.deaths.ffill().fillna(0)  # the first death was reported on its day, 17 July
    recovered = rows.recovered.fillna(rows.confirmed - rows.active - deaths)
    totals = {"confirmed": rows.confirmed, "recovered": recovered, "deaths": deaths}
    cases = pd.DataFrame(totals).dropna().astype("int64")
    cases.attrs = {"region": "Salatiga", "population": None}
    return cases


def pasuruan() -> pd.DataFrame:
    """Kota Pasuruan to 1 August 2020, after which the dump holds placeholders. No SQL is run."""
    dump = fetch("east_java_cities.sql").read_text(encoding="utf-8")

    def rows(table: str) -> pd.DataFrame:
        found = re.findall(rf"\.{table} VALUES \(('KOTA PASURUAN'.*)\);", dump)
        return pd.DataFrame(csv.reader(found, quotechar="'", skipinitialspace=True))

    names = {20: "confirmed", 21: "recovered", 22: "deaths"}
    days = rows("raw_covid_data")
    counts = (
        days[list(names)].rename(columns=names).astype(float).set_index(pd.to_datetime(days[1]))
    )
    cases = _quietly_tidy(counts.sort_index().loc[:"2020-08-01"])
    cases.attrs = {"region": "Kota Pasuruan", "population": int(rows("kabko")[2].item())}
    return cases


def provinces() -> dict[str, pd.DataFrame]:
    """The 34 provinces to 21 January 2021, mended by the rule that mends a user's file."""
    rows = pd.read_csv(
        fetch("provinces.csv"), index_col="Date", date_format="%m/%d/%Y", parse_dates=True
    )
    names = {"Total Cases": "confirmed", "Total Recovered": "recovered", "Total Deaths": "deaths"}
    return {
        str(name): _quietly_tidy(days[list(names)].rename(columns=names).astype(float))
        for name, days in rows[rows["Location Level"] == "Province"].groupby("Location")
    }


def _quietly_tidy(counts: pd.DataFrame) -> pd.DataFrame:
    """The faults of a pinned file are known, and listed in docs/data.md."""
    with warnings.catch_warnings(action="ignore"):
        return series.tidy(counts, {role: role for role in counts.columns}, cumulative=True)


def west_java() -> pd.DataFrame:
    """The SPIR paper's 98 days. The file has no deaths, so `confirmed` is active plus recovered."""
    rows = pd.read_csv(fetch("west_java.txt"), sep="\t", names=["day", "month", *"SPIR"])
    rows.index = pd.date_range(WEST_JAVA_FIRST_DAY, periods=len(rows), name="date")
    cases = pd.DataFrame({"confirmed": rows.I + rows.R, "recovered": rows.R, "probable": rows.P})
    cases.attrs = {"region": "West Java", "population": int(rows[[*"SPIR"]].iloc[0].sum())}
    return cases


def west_java_stored_rt() -> pd.DataFrame:
    """The curve without probable cases that the SPIR paper's authors stored and drew."""
    from scipy.io import loadmat  # slow to import, and needed here alone

    lower, rt, upper = loadmat(fetch("west_java_rt_without_probable.mat"))["RtW"]
    days = pd.date_range(WEST_JAVA_FIRST_DAY, periods=len(rt), name="date")
    return pd.DataFrame({"rt": rt, "lower": lower, "upper": upper}, days)
