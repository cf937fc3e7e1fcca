"""The US states' weekly admissions for influenza, and FluSight's forecasts, read from a clone."""

import clones
import pandas as pd

NAME = "github.com/cdcepi/FluSight-forecast-hub"
COMMIT = "92469693f9114523f877d69edd5b9d084e7218ad"
COUNTS = "target-data/target-hospital-admissions.csv"
ENSEMBLE = "model-output/FluSight-ensemble"
HELD_OUT = "2024-07-01"  # no constant was chosen on the seasons after this day


def weekly_cases(clone: str, day: pd.Timestamp | None = None) -> pd.DataFrame:
    """A column a state: as the hub had them at the end of `day`, or at last."""
    commit = COMMIT if day is None else clones.commit_on(clone, day, COMMIT)
    rows = clones.table(clone, commit, COUNTS)
    rows = rows[rows.location != "US"]
    rows = rows.assign(date=pd.to_datetime(rows.date), place=rows.location.astype(int))
    return rows.pivot(index="date", columns="place", values="value")


def known_totals(clone: str, saturdays: pd.DatetimeIndex) -> dict[tuple, pd.Series]:
    """Each state's totals of the half year to each Saturday, as they stood on the next Thursday."""
    known = {}
    for saturday in saturdays:
        weeks = weekly_cases(clone, saturday + pd.Timedelta(days=5)).tail(26)
        for place in weeks.columns[weeks.iloc[-1].notna()]:
            known[place, saturday] = weeks[place].dropna().cumsum()
    return known


def ensemble(clone: str) -> pd.DataFrame:
    """A row for each state, last week known and week ahead, and a column a quantile."""
    names = clones.git(clone, "ls-tree", "--name-only", f"{COMMIT}:{ENSEMBLE}").split()
    rows = pd.concat(clones.table(clone, COMMIT, f"{ENSEMBLE}/{name}") for name in names)
    rows = rows[(rows.target == "wk inc flu hosp") & (rows.output_type == "quantile")]
    rows = rows[rows.horizon.isin([0, 1]) & (rows.location != "US")]
    rows = rows.assign(
        place=rows.location.astype(int),
        day=pd.to_datetime(rows.reference_date) - pd.Timedelta(days=7),
        week=rows.horizon.astype(int) + 1,
        level=rows.output_type_id.astype(float).round(3),
    )
    return rows.pivot(index=["place", "day", "week"], columns="level", values="value")
