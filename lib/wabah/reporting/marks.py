"""Which days of a frame of totals were not reported as they stand.

The reader fills in and mends days, and an estimate must not take those for real reports. So a frame
with any such day has the column `mended`, which goes wherever its rows go, into a CSV file too.
The same days are listed in `attrs`, which is where frames from earlier releases have them.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from wabah.core.errors import InputError
from wabah.core.notes import tell

COLUMN = "mended"
# A day's value in that column is the sum of the codes that apply to it.
FILLED = "filled"  # it had no report
LOST = "lost"  # and no later report includes its cases
REVISED = "revised"  # a later report lowered its total
OPENS = "opens"  # the first day of daily counts that begin in mid-epidemic
CODES = {FILLED: 1, LOST: 2, REVISED: 4, OPENS: 8}
MIDWAY = "in mid-epidemic"  # what `attrs` holds for `OPENS`


def marked(cases: pd.DataFrame | pd.Series, name: str) -> np.ndarray:
    """For each day, whether it has the mark `name`."""
    if isinstance(cases, pd.DataFrame) and COLUMN in cases:
        codes = cases[COLUMN].fillna(0).to_numpy(int)
        return codes & CODES[name] > 0
    if name not in cases.attrs or not isinstance(cases.index, pd.DatetimeIndex):
        return np.zeros(len(cases), bool)
    if name == OPENS:
        return np.arange(len(cases)) == 0
    listed = np.array(str(cases.attrs[name]).split(), "datetime64[D]")
    days = cases.index.tz_localize(None).to_numpy("datetime64[D]")
    return np.isin(days, listed)


def as_attrs(days: Mapping[str, pd.Index]) -> dict[str, str]:
    """The `days` of each mark as text: pandas copies attrs often, and may store them as JSON."""
    return {
        name: MIDWAY if name == OPENS else " ".join(its.strftime("%Y-%m-%d"))
        for name, its in days.items()
        if len(its)
    }


def check_codes(codes: pd.Series) -> None:
    """Refuse a column that has our name, and is not ours."""
    if not codes.dropna().isin(range(sum(CODES.values()) + 1)).all():
        raise InputError(
            f"The column {COLUMN!r} must hold the codes that wabah.read_cases gave it. If it is a "
            "column of your own, rename it."
        )


def with_column(cases: pd.DataFrame) -> pd.DataFrame:
    """`cases` with the marks in its `attrs` as a column, if it has any."""
    codes = sum(code * marked(cases, name) for name, code in CODES.items())
    return cases.assign(**{COLUMN: codes}) if np.any(codes) else cases


def without_column(cases: pd.DataFrame) -> pd.DataFrame:
    """The counts alone."""
    return cases.drop(columns=COLUMN) if COLUMN in cases else cases


def checked(cases: pd.DataFrame) -> pd.DataFrame:
    """A caller's frame, ready for an estimate. Warns if its marks are about to be lost."""
    if COLUMN not in cases:
        if any(marked(cases, name).any() for name in (FILLED, REVISED)):
            tell(
                f"These cases have lost their column {COLUMN!r}, which says which days were filled "
                "in. This time their attrs said so too, but attrs are easily lost, and Rt would "
                "then change. Keep the column."
            )
        return cases
    check_codes(cases[COLUMN])
    cases = cases.copy()
    cases.attrs.pop(OPENS, None)
    if marked(cases, OPENS).any():  # for the methods that are handed the confirmed cases alone
        cases.attrs[OPENS] = MIDWAY
    return cases
