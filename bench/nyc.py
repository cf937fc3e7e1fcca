"""New York City's daily cases as they stood on past days, read from a clone with git.

The cases are dated by diagnosis, so each version's last days are incomplete.
"""

import clones
import pandas as pd

NAME = "github.com/nychealth/coronavirus-data"
COMMIT = "573389380ad527357ac5e25c223c6a38c978da7d"
COUNTS = "trends/cases-by-day.csv"
VERSIONS = pd.date_range("2021-01-04", "2021-12-31", freq="5D").union(
    pd.date_range("2022-01-03", "2023-03-31", freq="5D")
)
HELD_OUT = "2022-01-01"  # no constant was chosen on the versions from this day on


def cases(clone: str, day: pd.Timestamp | None = None) -> pd.DataFrame:
    """The totals as they stood at the end of `day`, or at last."""
    commit = COMMIT if day is None else clones.commit_on(clone, day, COMMIT)
    rows = clones.table(clone, commit, COUNTS)
    dates = pd.DatetimeIndex(pd.to_datetime(rows.iloc[:, 0]), name="date")
    return pd.DataFrame({"confirmed": rows.CASE_COUNT.cumsum().to_numpy(float)}, dates)
