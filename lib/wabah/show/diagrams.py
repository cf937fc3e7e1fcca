"""A compartmental model's flow diagram."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from wabah.show.figures import INK, Legend

Point = tuple[float, float]
HALF = np.array([0.72, 0.36])  # of a box


@dataclass
class Diagram:
    """Boxes by symbol, and flows as (from, to, rate, where the rate is written).

    An end of a flow is a box's symbol, or a point for births and deaths.
    """

    boxes: dict[str, tuple[Point, str]]
    flows: list[tuple[str | Point, str | Point, str, Point]]
    title: str = ""
    height: float = 4.2

    def draw(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """See `Drawable`."""
        ax.set(xlim=(-1.9, 10), ylim=(-2.7, 2.7), aspect="equal")
        ax.axis("off")
        for symbol, (centre, meaning) in self.boxes.items():
            x, y = centre
            box = Rectangle(
                (x - HALF[0], y - HALF[1]), 2 * HALF[0], 2 * HALF[1], fc="#E3F0F8", ec="#0072B2"
            )
            ax.add_patch(box)
            ax.text(x, y + 0.12, symbol, ha="center", va="center", size=13, weight="bold")
            ax.text(x, y - 0.19, meaning, ha="center", va="center", size=8.5)
        for source, target, rate, (x, y) in self.flows:
            arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 1, "shrinkB": 1}
            ax.annotate("", self._end(target, source), self._end(source, target), arrowprops=arrow)
            ax.text(x, y, rate, ha="center", va="center")
        return {}

    def _end(self, end: str | Point, other: str | Point) -> Point:
        """Where the line from `end` towards `other` leaves the box, if `end` is one."""
        if not isinstance(end, str):
            return end
        centre = np.array(self.boxes[end][0])
        way = np.array(self.boxes[other][0] if isinstance(other, str) else other) - centre
        x, y = centre + way / np.abs(way / HALF).max()
        return x, y
