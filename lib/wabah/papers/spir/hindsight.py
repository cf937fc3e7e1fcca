"""West Java's reported cases and deaths in the months after it relaxed its restriction."""

import pandas as pd

from wabah.papers.spir.data import west_java_later

FIRST_MONTH = "2020-04"
CLOSE_UP = slice("2020-04-15", "2020-07-31")
CASES, DEATHS = "new cases a day", "deaths a day"


def daily() -> pd.DataFrame:
    """Each day's new cases and deaths from April 2020 on, and the cases' mean over seven days."""
    new = west_java_later().diff().rename(columns={"confirmed": "cases"})
    new["weekly"] = new.cases.rolling(7, center=True).mean()
    return new.loc[FIRST_MONTH:]


def monthly(new: pd.DataFrame) -> pd.DataFrame:
    """The means of each month, rounded for showing."""
    means = new.resample("MS").mean()
    table = pd.DataFrame({CASES: means.cases.round(), DEATHS: means.deaths.round(1)})
    return table.set_axis(means.index.strftime("%B %Y").rename("month"))
