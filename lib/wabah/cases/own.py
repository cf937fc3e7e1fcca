"""A file and a window of days that a notebook's user has named."""

from pathlib import Path

import pandas as pd

from wabah.core import paths
from wabah.core.errors import InputError


def located(file: str) -> Path:
    """Jupyter starts in notebooks/, so a relative path is also tried from the project's root."""
    path = Path(file).expanduser()
    return paths.ROOT / path if not path.exists() and (paths.ROOT / path).is_file() else path


def window(cases: pd.DataFrame, start: pd.Timestamp, end: pd.Timestamp, days: int) -> pd.DataFrame:
    """The `cases` from `start` to `end`, which must be enough `days` to work on."""
    window = cases.loc[start:end]
    span = f"The window from {start:%Y-%m-%d} to {end:%Y-%m-%d}"
    first, last = cases.index[[0, -1]]
    fix = f"Widen start and end; the data run from {first:%Y-%m-%d} to {last:%Y-%m-%d}."
    if len(window) < days:
        size = f"is too short: {len(window)} days" if len(window) else "is empty"
        raise InputError(f"{span} {size}, and at least {days} are needed. {fix}")
    totals = window["confirmed"]
    if totals[totals > 0].nunique() < 4:
        raise InputError(f"{span} has new cases on fewer than four days. {fix}")
    return window
