"""Indonesia's provinces to September 2022, with the Delta and Omicron waves, read from a clone."""

import clones
import pandas as pd

NAME = "github.com/Sancez2002/Analysis-of-COVID-19-Cases-in-Indonesia"
COMMIT = "75dd7449b761613d803337a05ae07316d2041f00"
COUNTS = "covid_19_indonesia_time_series_all.csv"
OCCASIONS = pd.date_range("2021-01-05", "2022-08-31", freq="8D")  # on every weekday in turn
WAVES = slice("2021-06-01", "2021-09-30"), slice("2022-01-01", "2022-04-30")
HELD_OUT = "2022-01-01"  # no constant was chosen on the occasions from this day on


def totals(clone: str) -> pd.DataFrame:
    """A column a province. A total that falls is read as a day with no cases."""
    rows = clones.table(clone, COMMIT, COUNTS).dropna(subset="Province")
    # The file writes the day first up to the 12th of a month, and the month first after it.
    day_first = pd.to_datetime(rows.iloc[:, 0], format="%d/%m/%Y", errors="coerce")
    month_first = pd.to_datetime(rows.iloc[:, 0], format="%m/%d/%Y", errors="coerce")
    rows["date"] = day_first.fillna(month_first)
    given = rows.pivot(index="date", columns="Province", values="Total Cases").asfreq("D")
    return given.ffill().fillna(0).diff().clip(lower=0).fillna(0).cumsum()
