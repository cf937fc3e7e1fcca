"""How the reader tells of a doubt, and how much it may leave out rather than refuse."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

ENOUGH = 7  # sound rows, without which a bad one is not told from the rest
STRAY_ONE_IN = 20  # rows; more bad ones than that mean that the file is misread
MOST_LISTED = 12  # runs of days in one message


def tell(message: str) -> None:
    """Tell of a doubt, or of something that was mended."""
    warnings.warn(message, stacklevel=3)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Gather the notes of a block, each once, in place of showing them."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield notes
    notes += dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning)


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
