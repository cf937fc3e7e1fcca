"""What the models and their checks all ask of a frame of cases."""

from typing import Any

import numpy as np
import pandas as pd

from wabah.core.arrays import numbers
from wabah.core.errors import InputError
from wabah.core.rules import AMOUNT, NUMBER, must, noted

UNREAD = "unread_recoveries"  # in attrs: why the reader left a file's recoveries out
ROLES = ["confirmed", "recovered", "deaths", "probable"]
# How far counts lie below their own record so far, as a share of it. Real totals lie under 0.002,
# and nine in ten windows of the provinces' daily counts lie above the second number.
ODD_DIP, NO_TOTAL = 0.05, 0.2


def removed(cases: pd.DataFrame) -> pd.Series:
    """The recovered and the dead."""
    return cases["recovered"] + cases.get("deaths", 0)


def active(cases: pd.DataFrame) -> pd.Series:
    """The confirmed who are not yet removed."""
    return cases["confirmed"] - removed(cases)


def never_falling(totals: pd.Series) -> pd.Series:
    """Totals in which the later report is believed: no day has more than any day after it."""
    return totals[::-1].cummin()[::-1]


def removals_within_cases(cases: pd.DataFrame) -> pd.DataFrame:
    """With the dead, and then the recovered, lowered wherever they outrun the confirmed."""
    room, lowered = cases["confirmed"], {}
    for role in cases.filter(["deaths", "recovered"]):
        lowered[role] = never_falling(cases[role].clip(upper=room))
        room = room - lowered[role]
    return cases.assign(**lowered)


def reported_stay(cases: pd.DataFrame) -> float:
    """For how many days a case is reported as active, on average: person-days over removals."""
    return float(active(cases).sum() / max(removed(cases).diff().sum(), 1))


def stay_fits(cases: pd.DataFrame, infectious_days: float) -> bool:
    """Whether cases are reported as active for about as long as a model assumes."""
    ratio = reported_stay(cases) / infectious_days
    return 0.8 < ratio < 1.25


def has_recoveries(cases: pd.DataFrame) -> bool:
    """Whether any recovery is reported."""
    return "recovered" in cases and bool(cases["recovered"].any())


def gives_active(cases: pd.DataFrame) -> bool:
    """Whether active cases follow: recoveries are reported, and never outrun the confirmed."""
    return has_recoveries(cases) and bool((active(cases) >= 0).all())


def require_recoveries(cases: pd.DataFrame, method: str) -> None:
    """Refuse, with a way forward, when `method` has no recoveries to work with."""
    if "recovered" not in cases and UNREAD in cases.attrs:
        raise InputError(f"{method} needs recoveries, which were left out. {cases.attrs[UNREAD]}")
    if not has_recoveries(cases):
        raise InputError(
            f"{method} needs recoveries, and these data have none. Add a 'recovered' column, or "
            "use what needs only confirmed cases: the command `wabah report`, or in Python "
            "wabah.estimate_rt(cases, 'renewal') or 'cori'."
        )


def check_population(population: float, cases: pd.DataFrame) -> None:
    """Refuse a population that the cases outnumber."""
    people = (cases["confirmed"] + cases.get("probable", 0)).max()
    if population <= people:
        raise InputError(
            f"population is {population:,.0f}, but the data count {people:,.0f} cases. "
            "Give the number of inhabitants in full, such as 195000."
        )


def _days_apart(rows: Any) -> np.ndarray:
    """The days from each row to the next. Rows that have no dates are taken to be days."""
    days = rows.index if isinstance(rows, pd.Series | pd.DataFrame) else pd.RangeIndex(0)
    days = days.to_timestamp() if isinstance(days, pd.PeriodIndex) else days
    if days.inferred_type in ("date", "string"):
        days = pd.to_datetime(days, format="ISO8601", errors="coerce").dropna()
    if not isinstance(days, pd.DatetimeIndex):
        return np.ones(1)
    return np.diff(days.tz_localize(None).to_numpy("datetime64[D]")).astype(int)


in_order = must(
    lambda rows: all(_days_apart(rows) > 0), "oldest first, with no date twice. Use .sort_index()"
)
daily = must(
    lambda rows: all(_days_apart(rows) == 1),
    "one row a day, oldest first. wabah.read_cases sorts a file, and fills in its missing days",
)


def series(name: str, values: Any) -> pd.Series:
    """One column of numbers, in order. A list or an array will do."""
    array = NUMBER.each(name, values)
    if np.ndim(array) != 1:
        raise InputError(f"{name} must be one column of numbers, such as cases.confirmed.")
    return in_order(name, pd.Series(array, values.index if isinstance(values, pd.Series) else None))


def totals(name: str, values: Any) -> pd.Series:
    """A `series` of running totals. They may dip, as they do when a count is corrected."""
    values = series(name, values)
    record = values.cummax()
    dip = (record - values).sum() / (record.abs().sum() or 1)
    fix = "running totals, oldest first, and these fall. Add up daily counts with .cumsum()"
    must(lambda y: dip <= NO_TOTAL, fix)(name, values)
    return noted(must(lambda y: dip <= ODD_DIP and y.iloc[0] <= y.iloc[-1], fix))(name, values)


def frame(name: str, rows: Any, needed: list[str], others: list[str] = ROLES) -> pd.DataFrame:
    """A frame in order, with numbers in the `needed` columns and in any of the `others`."""
    rows = pd.DataFrame(rows) if isinstance(rows, dict) else rows
    if not isinstance(rows, pd.DataFrame) or not set(needed) <= set(rows):
        maker = "wabah.read_cases" if "confirmed" in needed else "the model's compartments()"
        raise InputError(f"{name} must be a frame with the columns {needed}, as {maker} gives.")
    columns = rows.columns.intersection([*needed, *others])
    return in_order(name, rows.assign(**{c: numbers(f"{name}.{c}", rows[c]) for c in columns}))


def with_recoveries(name: str, cases: Any) -> pd.DataFrame:
    """A `frame` of totals, from which active cases follow. A missing count leaves a gap."""
    cases = frame(name, cases, ["confirmed", "recovered"])
    totals(f"{name}.confirmed", cases["confirmed"].dropna())
    noted(totals)(f"{name}.recovered", cases["recovered"].dropna())
    noted(AMOUNT.each)(f"{name}.confirmed less the recovered and the dead", active(cases))
    return cases
