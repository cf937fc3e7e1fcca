"""Lay panels out as one figure: a title, one legend below the data, and any caveat at the foot."""

import io
import textwrap
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import cycle
from math import ceil
from pathlib import Path
from string import ascii_lowercase
from typing import Protocol

import matplotlib as mpl
import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure

STYLE = Path(__file__).with_name("wabah.mplstyle")
WIDTH = 9  # inches
TITLE_HEIGHT, CAVEAT_HEIGHT = 0.9, 0.3  # inches; the first has room for the legend too
ROW_SHARE = 0.65  # of a panel's own height, when there are several rows
# The letters that fit on a line.
TITLE_LINE, CAVEAT_LINE, PANEL_LINE, LEGEND_LINE, LABEL_LINE = 80, 120, 96, 100, 48
SAMPLE_WIDTH = 7  # in letters, of the line or dot before a label
CAVEAT_COLOUR = "#555555"
# Okabe and Ito's colours, which colour-blind readers can tell apart; and a grey.
BLUE, ORANGE, GREEN = "#0072B2", "#D55E00", "#009E73"
PINK, YELLOW, SKY = "#CC79A7", "#E69F00", "#56B4E9"
GREY, INK = "#777777", "#222222"
PALETTE = [BLUE, ORANGE, GREEN, PINK, YELLOW, SKY]

Legend = dict[str, Artist]


class Drawable(Protocol):
    """Something that fills one panel."""

    title: str
    height: float  # in inches, when it stands alone

    def draw(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """Draw, in the colour that `colours` gives each label, and return the legend's entries."""
        ...


def render(
    title: str,
    panels: Sequence[Drawable],
    columns: int,
    share: str,
    caveat: str,
    colours: Mapping[str, str] | None = None,
    width: float = WIDTH,
) -> bytes:
    """The figure as a PNG with no date or version in it, so that a rerun gives the same bytes.

    `colours` fixes the colour of some labels. The others get those of `PALETTE` that are left.
    """
    with mpl.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        columns = min(columns, len(panels))
        figure, body = _empty_figure(title, caveat, width, _body_height(panels, columns))
        legend = _draw_panels(body, panels, columns, share, _all_colours(colours or {}))
        if legend:
            _add_legend(body, legend)
        buffer = io.BytesIO()
        metadata = {"Software": None, "Title": title, "Description": caveat.strip() or None}
        # `savefig` would draw everything twice, once only to lay it out.
        figure.set_dpi(mpl.rcParams["savefig.dpi"])
        FigureCanvasAgg(figure).print_png(buffer, metadata=metadata)
    return buffer.getvalue()


def _body_height(panels: Sequence[Drawable], columns: int) -> float:
    rows = ceil(len(panels) / columns)
    tallest = max(panel.height for panel in panels)
    return tallest if rows == 1 else tallest * (ROW_SHARE * rows)


def _empty_figure(title: str, caveat: str, width: float, height: float) -> tuple[Figure, SubFigure]:
    """A figure with its title and caveat, and the part of it that the panels go in."""
    figure = Figure((width, height + TITLE_HEIGHT + (CAVEAT_HEIGHT if caveat else 0)))
    figure.suptitle(textwrap.fill(title, TITLE_LINE), x=0.01, ha="left")
    body = figure.add_subfigure(figure.add_gridspec()[0])
    if caveat:
        lines = textwrap.fill(caveat, int(CAVEAT_LINE * width / WIDTH))
        figure.supxlabel(lines, x=0.01, ha="left", size=9.5, style="italic", color=CAVEAT_COLOUR)
    return figure, body


def _all_colours(fixed: Mapping[str, str]) -> dict[str, str]:
    """A colour for any label. A fixed one is given to another label only once the rest run out."""
    free_first = cycle(sorted(PALETTE, key=lambda colour: colour in fixed.values()))
    return defaultdict(lambda: next(free_first), fixed)


def _draw_panels(
    body: SubFigure, panels: Sequence[Drawable], columns: int, share: str, colours: dict[str, str]
) -> Legend:
    rows = ceil(len(panels) / columns)
    legend: Legend = {}
    for i, (panel, letter) in enumerate(zip(panels, cycle(ascii_lowercase))):
        shared = {f"share{axis}": body.axes[0] for axis in share} if i else {}
        ax = body.add_subplot(rows, columns, i + 1, **shared)
        legend |= panel.draw(ax, colours)
        needs_letter = len(panels) > 1 and not panel.title.startswith("(")
        title = f"({letter}) {panel.title}" if needs_letter else panel.title
        ax.set_title(textwrap.fill(title, PANEL_LINE // columns))
    return legend


def _add_legend(body: SubFigure, legend: Legend) -> None:
    """In as few rows as its labels fit in, and those rows evenly filled."""
    widest = min(max(map(len, legend)), LABEL_LINE) + SAMPLE_WIDTH
    most_in_a_row = max(LEGEND_LINE // widest, 1)
    rows = ceil(len(legend) / most_in_a_row)
    labels = [textwrap.fill(label, LABEL_LINE) for label in legend]
    body.legend(legend.values(), labels, loc="outside lower center", ncols=ceil(len(legend) / rows))
