"""What a paper's folder must say: its name, and the data and settings that its notebook needs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from wabah.core.rules import POPULATION, Rule

Kind = Rule | str | tuple[str, ...]  # a number; "text", "date", "switch" or "columns"; a choice

# Every notebook's parameters, as (default, kind). A test holds the notebooks' cells to these.
SHARED: dict[str, tuple[Any, Kind]] = {
    "data_file": (None, "text"),
    "region": (None, "text"),
    "population": (None, POPULATION),
    "start": (None, "date"),
    "end": (None, "date"),
    "columns": (None, "columns"),
    "sheet": (None, "text"),
    "dayfirst": (None, "switch"),
    "cumulative": (None, "switch"),
    "output_dir": (None, "text"),
    "seed": (2020, Rule(int, 0, 2**32)),
}
READING = "columns", "sheet", "dayfirst", "cumulative"  # those that say how to read a file


@dataclass(frozen=True)
class Paper:
    """A paper, with the `series`, `region`, `window` and `population` that it studies.

    A setting whose name ends in `_file` is a file of cases. Two that end in `_start` and `_end`
    are a period within the window.
    """

    key: str
    notebook: str
    title: str
    citation: str
    sources: tuple[str, ...]
    series: Callable[[], pd.DataFrame]
    region: str
    window: tuple[str, str]
    population: float | None
    settings: dict[str, tuple[Any, Kind]]
    demo: dict[str, str]
    min_days: int = 14
    needs_recoveries: bool = False
    always: tuple[str, ...] = ()  # figures without which a run, on any data, is not whole
    cover: str = "fig1"  # the figure beside its findings on the book's front page
    figures: int = 0  # how many the paper has
    tables: int = 0
    slow: bool = False  # whether its notebook should be among the first to start
    # From the checked parameters and the user's opened file, if any: further inputs, by name.
    more_inputs: Callable[..., dict[str, Any]] | None = None

    @property
    def parameters(self) -> dict[str, tuple[Any, Kind]]:
        """The shared parameters, and the paper's own settings."""
        return SHARED | self.settings
