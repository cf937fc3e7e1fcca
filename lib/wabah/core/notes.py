"""How a doubt or a mended fault is told, and how much may be left out rather than refused."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import pandas as pd

ENOUGH = 7  # sound rows, without which a bad one is not told from the rest
STRAY_ONE_IN = 20  # rows; more bad ones than that mean that the file is misread
MOST_LISTED = 12  # runs of days in one message


class Note(str):
    """A message. If it is only about certain days, `until` is the last of them."""

    until: pd.Timestamp | None = None


_gathered: ContextVar[list[Note]] = ContextVar("notes")  # each thread has its own


def tell(message: str, days: Iterable[pd.Timestamp] = ()) -> None:
    """Tell of a doubt, or of what was mended on some `days`: to `collected`, else as a warning."""
    note = message if isinstance(message, Note) else Note(message)
    note.until = max(days, default=note.until)
    if (notes := _gathered.get(None)) is None:
        warnings.warn(str(note), stacklevel=_callers_level())
    elif note not in notes:
        notes.append(note)


def _callers_level() -> int:
    """How far up the call into wabah lies, so that a warning points at the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").startswith("wabah."):
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def collected() -> Iterator[list[Note]]:
    """Gather the notes of a block, each once, in place of showing them."""
    notes: list[Note] = []
    token = _gathered.set(notes)
    try:
        yield notes
    finally:
        _gathered.reset(token)


def few(bad: int, rows: int) -> bool:
    """Whether `bad` of `rows` are stray faults, and no sign that the file is misread."""
    return rows - bad >= ENOUGH and bad <= max(1, rows // STRAY_ONE_IN)


def listed(days: pd.Index, step: int = 1) -> str:
    """Dates for a message, with runs of days that are a `step` apart as ranges."""
    dates = np.asarray(days.unique(), "datetime64[D]")
    breaks = np.flatnonzero(np.diff(dates).astype(int) != step) + 1
    runs = [run for run in np.split(dates, breaks) if len(run)]
    texts = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return first_few(texts, MOST_LISTED)


def quoted(names: list[str], most: int = 6) -> str:
    """The first few `names`, for a message."""
    return first_few([repr(name) for name in names], most)


def first_few(texts: list[str], most: int, between: str = ", ") -> str:
    """The first few `texts`, and how many more there are."""
    shown = between.join(texts[:most])
    return f"{shown} and {len(texts) - most} more" if len(texts) > most else shown


def like_more(count: int) -> str:
    """What follows the first of `count` faults: ", like 3 more", or nothing."""
    return f", like {count - 1} more" if count > 1 else ""


def counted(number: float, noun: str) -> str:
    """A number with its noun: "1 day", "1,200 days"."""
    ending = "" if round(number) == 1 else "s"
    return f"{number:,.0f} {noun}{ending}"
