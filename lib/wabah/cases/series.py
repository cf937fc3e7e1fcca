"""From dated counts to one row a day of totals.

One rule mends what can be mended, with a warning: the later report is believed, and the days
between two reports lie on a straight line. What that would distort is refused.
"""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from wabah.cases.headers import is_daily
from wabah.core.errors import InputError

MAX_GAP = 21  # days between two reports


def _listed(days: pd.Index) -> str:
    """Dates for a message, with runs of days as ranges."""
    dates = pd.Series(days.unique())
    runs = dates.groupby((dates.diff() != pd.Timedelta(days=1)).cumsum()).agg(["first", "last"])
    texts = [
        f"{first:%Y-%m-%d}" + (f" to {last:%Y-%m-%d}" if last > first else "")
        for first, last in runs.head(12).itertuples(index=False)
    ]
    return ", ".join(texts) + (f" and {len(runs) - 12} more" if len(runs) > 12 else "")


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def tidy(counts: pd.DataFrame, headers: Mapping[str, str], cumulative: bool | None) -> pd.DataFrame:
    """Check and mend `counts`, which has a column for each role and a date for each row."""
    counts = _without_duplicates(counts.sort_index(kind="stable")).dropna(axis=1, how="all")
    if "confirmed" not in counts:
        raise InputError(f"The column {headers['confirmed']!r} is empty. Name another in columns.")
    _report_gaps(counts)
    daily = False
    for role in counts.columns.drop("probable", errors="ignore"):
        daily = _is_daily(counts[role].dropna(), headers[role], cumulative, daily)
        totals = counts[role].cumsum() if daily else counts[role]
        counts[role] = _without_falls(totals.dropna(), headers[role])
    if (negative := (counts < 0).any(axis=1)).any():
        raise InputError(f"A count is negative on {_listed(counts.index[negative])}. Correct it.")
    reported = counts["confirmed"].dropna().index
    counts = counts.asfreq("D").interpolate().fillna(0).round().loc[reported[0] : reported[-1]]
    return _without_excess(counts).rename_axis("date").astype("int64")


def _without_duplicates(counts: pd.DataFrame) -> pd.DataFrame:
    distinct = counts[~counts.reset_index().duplicated().to_numpy()].copy()
    if distinct.index.has_duplicates:
        raise InputError(
            f"Duplicate dates have different counts: {_listed(_repeated(distinct))}. Keep one row "
            "a day; if the rows are regions, name their column with columns={'region': ...}."
        )
    if len(distinct) < len(counts):
        _warn(f"Duplicate rows were counted once: {_listed(_repeated(counts))}.")
    return distinct


def _repeated(counts: pd.DataFrame) -> pd.Index:
    return counts.index[counts.index.duplicated()]


def _report_gaps(counts: pd.DataFrame) -> None:
    reported = pd.DatetimeIndex(counts["confirmed"].dropna().index)
    gaps = (reported[1:] - reported[:-1]).days.to_numpy()
    if (gaps > MAX_GAP).any():
        i = int(np.argmax(gaps > MAX_GAP))
        raise InputError(
            f"No count lies between {reported[i]:%Y-%m-%d} and {reported[i + 1]:%Y-%m-%d}, over "
            f"{MAX_GAP} days. Look for a mistyped date or a swapped day and month, or cut the file."
        )
    missing = pd.date_range(reported[0], reported[-1]).difference(reported)
    if len(gaps) > 1 and np.median(gaps) == 7:
        _warn(
            f"The data are weekly ({_listed(reported)}). The days between were filled in on a "
            "straight line, so daily estimates will look surer than they are."
        )
    elif len(missing):
        _warn(f"Missing days were filled in on a straight line: {_listed(missing)}.")
    outside = (counts.index < reported[0]) | (counts.index > reported[-1])
    if outside.any():
        _warn(f"Days with no confirmed count were left out: {_listed(counts.index[outside])}.")
    for role, column in counts.loc[reported].items():
        if column.isna().any():
            _warn(
                f"{role} is missing on {_listed(reported[column.isna()])}. It was filled in: 0 "
                "before its first value, a straight line between values, level after its last."
            )


def _is_daily(counts: pd.Series, header: str, cumulative: bool | None, usual: bool) -> bool:
    """By `cumulative`, else by the header, else by how often the counts fall: totals rarely do."""
    if cumulative is not None:
        return not cumulative
    changes, said = counts.diff().dropna(), is_daily(header)
    falls, moves = int((changes < 0).sum()), int((changes != 0).sum())
    if said:
        return True
    if falls < 3 or falls <= moves / 8:
        # Beside daily cases, a short or sparse column may be daily too without showing it.
        if said is None and usual and (falls or 0 < moves < 5):
            _warn(f"{header!r} was read as daily counts, like the column before it.")
            return True
        return False
    if said is None and falls >= moves / 4:
        _warn(f"{header!r} often falls, so it was read as daily counts. If not, set cumulative.")
        return True
    raise InputError(
        f"{header!r} falls on {_listed(changes.index[changes < 0])}, too often for a total. "
        "Set cumulative to False for daily counts, or to True for totals."
    )


def _without_falls(totals: pd.Series, header: str) -> pd.Series:
    falls = totals.diff() < 0
    severe = (totals < totals.cummax() / 2) & (totals < totals.cummax() - 10)
    if severe.any():
        raise InputError(
            f"The total of {header!r} falls by more than half on {_listed(totals.index[severe])}. "
            "Correct or delete those rows; if the counts are daily, set cumulative to False."
        )
    if falls.any():
        _warn(
            f"The total of {header!r} falls on {_listed(totals.index[falls])}. That was taken as "
            "a correction, and the days before were lowered to it."
        )
    return _lowered(totals)


def _lowered(totals: pd.Series) -> pd.Series:
    return totals[::-1].cummin()[::-1]


def _without_excess(counts: pd.DataFrame) -> pd.DataFrame:
    removed = [role for role in ("deaths", "recovered") if role in counts]
    excess = counts[removed].sum(axis=1) > counts["confirmed"]
    if excess.any():
        problem = f"Recovered plus dead exceed confirmed on {_listed(counts.index[excess])}."
        if excess.mean() > 0.5:
            raise InputError(f"{problem} Check columns and cumulative.")
        _warn(f"{problem} They were lowered to fit.")
        room = counts["confirmed"]
        for role in removed:
            counts[role] = _lowered(counts[role].clip(upper=room))
            room = room - counts[role]
    return counts
