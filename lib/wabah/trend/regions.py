"""All that the report knows of each region, and the order in which it lists them."""

from dataclasses import dataclass, field

import pandas as pd

from wabah.core.notes import Note
from wabah.trend.answer import DEPENDS, LIKELY_SHRINKING, NO_CHANGE, SHRINKING, UP, Answer

FAILED = "not read"


@dataclass
class Region:
    """One that could not be read has only its `notes`."""

    name: str
    notes: list[Note]
    cases: pd.DataFrame = field(default_factory=pd.DataFrame)
    daily: dict[str, bool] = field(default_factory=dict)
    answer: Answer | None = None
    rt: pd.DataFrame = field(default_factory=pd.DataFrame)  # on all its days
    lines: set[int] = field(default_factory=set)  # of the file, that were counted
    parts: int = 0  # how many other regions it adds up, as a country does its provinces

    @property
    def status(self) -> str:
        """Its trend, or why it has none."""
        return self.answer.status if self.answer else FAILED


def ranked(regions: list[Region]) -> list[Region]:
    """Sums stand apart on top, the largest first. The rest go by trend and Rt, the unread last."""
    order = [*UP, DEPENDS, NO_CHANGE, LIKELY_SHRINKING, SHRINKING]

    def place(region: Region) -> tuple[int, int, float]:
        rank = order.index(region.status) if region.status in order else len(order)
        now = region.answer.now if region.answer else None
        return -region.parts, rank + (region.answer is None), 0 if now is None else -now.rt

    return sorted(regions, key=place)
