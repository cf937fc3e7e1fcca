"""Weekly cases of dengue in San Juan (1990 to 2008) and Iquitos (2000 to 2010), from a clone."""

import clones
import pandas as pd

NAME = "github.com/BartBoerman/forecast-dengue-cases-dengai"
COMMIT = "b48fa9d758ff8270b61cfb4e82498d9f79046f14"
COUNTS = "dengue_labels_train.csv"
CITIES = {"sj": ("San Juan", "1990-05-06"), "iq": ("Iquitos", "2000-07-02")}  # and its first Sunday
FIRST_WEEK = 20  # of a city, on which anything is scored
HELD_OUT = "2000-01-01"  # no constant was chosen on the weeks from this day on


def weekly_cases(clone: str) -> pd.DataFrame:
    """A column a city. The file has 52 weeks in each year, so we date them by counting on."""
    rows = clones.table(clone, COMMIT, COUNTS)
    cities = {}
    for code, (city, first) in CITIES.items():
        counts = rows.total_cases[rows.city == code].to_numpy(float)
        cities[city] = pd.Series(counts, pd.date_range(first, periods=len(counts), freq="7D"))
    return pd.concat(cities, axis=1, sort=True)
