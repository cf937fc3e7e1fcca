"""A number that a paper prints, marked on our figure of it."""

from dataclasses import dataclass
from typing import Any

from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from wabah.show.figures import INK, Legend

TEST = "printed in the paper: a test"
CALIBRATED = "printed in the paper: we calibrated to it"
WEAK = "printed in the paper: no real test"
# No series is ever drawn as a diamond, or in this yellow.
LOOKS = {TEST: ("D", "#F0E442"), CALIBRATED: ("D", "white"), WEAK: ("o", "white")}
SIDES = {  # of its mark, where a label stands: an offset in points, and the label's alignment
    "above": ((0, 8), "center", "bottom"),
    "below": ((0, -8), "center", "top"),
    "left": ((-9, 0), "right", "center"),
    "right": ((9, 0), "left", "center"),
}
ALONG = 0.9  # of the panel, where the mark sits on a line that crosses it


@dataclass(frozen=True)
class Printed:
    """A point. Without `x` it is a level, without `y` a day, and with two `x` a stretch of days."""

    label: str
    kind: str
    x: Any = None
    y: float | None = None
    side: str = "right"

    def draw(self, ax: Axes) -> Legend:
        """Draw the mark and its label, and return the legend's entry for its kind."""
        marker, colour = LOOKS[self.kind]
        line: dict[str, Any] = {"color": INK, "lw": 1, "ls": (0, (4, 3))}
        look: dict[str, Any] = {"marker": marker, "ms": 7.5, "mfc": colour, "mec": INK, "mew": 1.2}
        days = self.x if isinstance(self.x, tuple) else (self.x,)
        xs = [ax.convert_xunits(day) for day in days if day is not None]
        y, place = self.y, ax.transData
        if y is None:
            ax.axvline(xs[0], **line)
            y, place = ALONG, ax.get_xaxis_transform()
        elif not xs:
            ax.axhline(y, **line)
            xs, place = [ALONG], ax.get_yaxis_transform()
        ax.plot(xs, [y] * len(xs), transform=place, zorder=5, **line, **look)
        offset, across, up = SIDES[self.side]
        anchor = {"left": xs[0], "right": xs[-1]}.get(self.side, sum(xs) / len(xs))
        label = ax.annotate(
            self.label, (anchor, y), offset, place, "offset points", ha=across, va=up, size=9
        )
        label.set(zorder=6, path_effects=[patheffects.withStroke(linewidth=3, foreground="white")])
        return {self.kind: Line2D([], [], ls="", **look)}
