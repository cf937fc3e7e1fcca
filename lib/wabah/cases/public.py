"""The public files as frames, in the shape that `read_cases` returns.

Each is pinned, and read plainly. The reader, which guesses, has no part in a paper's numbers.
"""

import pandas as pd

from wabah.cases.sources import fetch
from wabah.core import counts, paths
from wabah.core.errors import InputError

WEST_JAVA_FIRST_DAY = "2020-03-06"


def who() -> pd.DataFrame:
    """Confirmed cases from 21 January to 16 March 2020, with a column for each country."""
    rows = pd.read_csv(fetch("who_cases.csv"), parse_dates=["date"])
    totals = rows.pivot(index="date", columns="location", values="total_cases")
    return totals.ffill().fillna(0).rename(columns={"United States": "USA"})


def bulletin(place: str) -> pd.DataFrame:
    """ "Jakarta" or "Indonesia" from 1 March 2020 to 18 January 2021."""
    if place not in ("Jakarta", "Indonesia"):
        raise InputError(f"The bulletin has no {place!r}. Choose 'Jakarta' or 'Indonesia'.")
    words = {"Positif": "confirmed", "Sembuh": "recovered", "Meninggal": "deaths"}
    names = {f"{word} ({place})": role for word, role in words.items()}
    rows = pd.read_csv(fetch("jakarta_indonesia.csv"), index_col="Tanggal")
    cases = _totals(rows, names)
    cases.attrs = {"region": None, "population": None}
    return cases


def _totals(rows: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """The columns `names`, under their roles, from rows whose index is month/day/year."""
    days = pd.to_datetime(rows.index, format="%m/%d/%Y").rename("date")
    totals = rows[list(names)].rename(columns=names).set_axis(days)
    return totals.asfreq("D").astype("int64")


def jakarta_monitoring() -> pd.DataFrame:
    """Jakarta to 16 July 2020, with people under monitoring (ODP) and surveillance (PDP)."""
    names = {0: "date", 1: "monitored", 2: "released", 4: "ever_monitored", 5: "probable"}
    names |= {6: "cleared", 8: "ever_probable", 11: "recovered", 12: "deaths", 13: "confirmed"}
    rows = pd.read_csv(fetch("jakarta_odp_pdp.csv"), sep=";", skiprows=5, header=None)
    rows = rows[list(names)].rename(columns=names)
    return rows.set_index(pd.to_datetime(rows.pop("date"), format="%m/%d/%Y"))


def salatiga() -> pd.DataFrame:
    """Salatiga's totals on the days for which news reports give them in full: not a row a day.

    An AI model copied them, and `data/salatiga.csv` cites the report behind each.
    """
    rows = pd.read_csv(paths.SALATIGA, index_col="date", parse_dates=True)
    deaths = rows.deaths.ffill().fillna(0)  # the first death was reported on its day, 17 July
    recovered = rows.recovered.fillna(rows.confirmed - rows.active - deaths)
    totals = {"confirmed": rows.confirmed, "recovered": recovered, "deaths": deaths}
    cases = pd.DataFrame(totals).dropna().astype("int64")
    cases.attrs = {"region": "Salatiga", "population": None}
    return cases


def provinces() -> dict[str, pd.DataFrame]:
    """The 34 provinces to 21 January 2021. Removals that outrun the cases are lowered to fit."""
    rows = pd.read_csv(fetch("provinces.csv"), index_col="Date")
    names = {"Total Cases": "confirmed", "Total Recovered": "recovered", "Total Deaths": "deaths"}
    return {
        str(name): counts.removals_within_cases(_totals(days, names))
        for name, days in rows[rows["Location Level"] == "Province"].groupby("Location")
    }


def west_java() -> pd.DataFrame:
    """98 days with probable cases. The file has no deaths: `confirmed` is active plus recovered."""
    people = ["S", "P", "I", "R"]
    rows = pd.read_csv(fetch("west_java.txt"), sep="\t", names=["day", "month", *people])
    rows.index = pd.date_range(WEST_JAVA_FIRST_DAY, periods=len(rows), name="date")
    cases = pd.DataFrame({"confirmed": rows.I + rows.R, "recovered": rows.R, "probable": rows.P})
    cases.attrs = {"region": "West Java", "population": int(rows[people].iloc[0].sum())}
    return cases
