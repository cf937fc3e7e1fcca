"""The kinds of panel: series over time, a map of values, and bars. A notebook names the data."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, TwoSlopeNorm
from matplotlib.patches import Patch

from wabah.show.axes import label_x, plain_numbers
from wabah.show.figures import INK, Legend
from wabah.show.printed import Printed

SHADE = "#BBBBBB"
PROVISIONAL = "mostly not yet reported"  # a span with this label is hatched


def _steady(data: Any, log: bool = False) -> Any:
    """Rounded far below a pixel, so that digits which vary by processor can't show."""
    values = np.asarray(data, float)
    known = values[np.isfinite(values)]
    if not len(known):
        return data
    if log:
        size = np.abs(values)
    else:
        spread = np.ptp(np.quantile(known, [0.05, 0.95]))
        size = spread or np.abs(known).max()
    magnitude = np.floor(np.log10(np.maximum(size, 1e-300)))
    unit = 10 ** (magnitude - 3)
    return (data / unit).round() * unit


def _worth_showing(legend: Legend) -> Legend:
    """One series is named by its axis, and needs no legend."""
    return legend if len(legend) > 1 else {}


def _second_scale(ax: Axes, label: str, factor: float) -> None:
    there_and_back = (lambda y: np.asarray(y) * factor, lambda y: np.asarray(y) / factor)
    scale = ax.secondary_yaxis("right", functions=there_and_back)
    scale.set_ylabel(label)
    plain_numbers(scale.yaxis)


@dataclass
class Panel:
    """Series that share an index, by label. `y` says what is measured, with its unit."""

    y: str
    _: KW_ONLY
    title: str = ""
    points: Mapping[str, pd.Series] = field(default_factory=dict)
    lines: Mapping[str, pd.Series] = field(default_factory=dict)
    dashed: Mapping[str, pd.Series] = field(default_factory=dict)
    stacked: Mapping[str, pd.Series] = field(default_factory=dict)
    bands: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # lower, upper and maybe rt
    levels: Mapping[str, float] = field(default_factory=dict)
    marks: Mapping[str, Any] = field(default_factory=dict)  # a day, or a pair of days to shade
    log: str = ""  # the axes that are logarithmic: "x", "y" or "xy"
    limits: tuple[float | None, float | None] | None = None
    right: tuple[str, float] | None = None  # a second scale: its label, and its factor
    height: float = 3.4
    trim: bool = False  # cut the axis below a lone spike among the points, and label the spike
    printed: Sequence[Printed] = ()  # the paper's own numbers, from `study.mark`

    def draw(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """See `Drawable`."""
        ax.set_ylabel(self.y)
        ax.set(**{f"{axis}scale": "log" for axis in self.log})
        legend = self._stack(ax, colours) | self._bands(ax, colours)
        legend |= self._lines(ax, colours) | self._points(ax, colours) | self._guides(ax)
        if self.trim:
            self._trim(ax)
        if self.limits:
            ax.set_ylim(*self.limits)
        groups = (self.points, self.lines, self.dashed, self.stacked, self.bands)
        drawn = [data for group in groups for data in group.values()]
        if all(data.isna().all(axis=None) for data in drawn):
            ax.text(0.5, 0.5, "Too few cases for an estimate", ha="center", transform=ax.transAxes)
            ax.set_axis_off()
            return {}
        label_x(ax, drawn[0].index)
        plain_numbers(ax.yaxis)
        if self.right:
            _second_scale(ax, *self.right)
        legend = _worth_showing(legend)
        for mark in self.printed:
            legend |= mark.draw(ax)
        return legend

    def _stack(self, ax: Axes, colours: dict[str, str]) -> Legend:
        legend: Legend = {}
        bottom = 0
        for label, series in self.stacked.items():
            bars = ax.bar(series.index, series, width=0.85, bottom=bottom, color=colours[label])
            legend[label] = bars[0]
            bottom = bottom + series
        return legend

    def _bands(self, ax: Axes, colours: dict[str, str]) -> Legend:
        legend: Legend = {}
        for label, band in self.bands.items():
            low, high = self._shown(band.lower), self._shown(band.upper)
            colour = colours[label]
            legend[label] = ax.fill_between(band.index, low, high, color=colour, alpha=0.22, lw=0)
            if "rt" in band:
                [legend[label]] = ax.plot(self._shown(band.rt), color=colour)
        return legend

    def _lines(self, ax: Axes, colours: dict[str, str]) -> Legend:
        legend: Legend = {}
        for style, group in (("-", self.lines), ("--", self.dashed)):
            for label, series in group.items():
                [legend[label]] = ax.plot(self._shown(series), style, color=colours[label])
        return legend

    def _points(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """The first series is in black, and a lone point is large."""
        legend: Legend = {}
        shown = {label: series for label, series in self.points.items() if len(series)}
        for (label, series), marker in zip(shown.items(), cycle("os^")):
            colour = colours[label] if legend else INK
            size = 3.5 if len(series) > 1 else 9
            [legend[label]] = ax.plot(
                self._shown(series), marker, color=colour, ms=size, mew=0, zorder=1.9
            )
        return legend

    def _shown(self, series: pd.Series) -> pd.Series:
        log = "y" in self.log
        return _steady(series.where(series > 0) if log else series, log)

    def _trim(self, ax: Axes) -> None:
        points = next(iter(self.points.values()))
        rest = [points.drop(points.idxmax()), *self.lines.values()]
        top = 1.3 * _steady(pd.concat(rest)).max()
        if points.max() > 2 * top > 0:
            ax.set_ylim(-0.05 * top, top)
            ax.plot(points.idxmax(), top, "^", color=INK, ms=6, clip_on=False)
            ax.text(points.idxmax(), top, f"  {points.max():,.0f}", size=8.5, va="top")

    def _guides(self, ax: Axes) -> Legend:
        legend: Legend = {}
        for label, level in self.levels.items():
            legend[label] = ax.axhline(float(f"{level:.4g}"), color=INK, lw=0.9)
        for label, where in self.marks.items():
            if label == PROVISIONAL:
                legend[label] = ax.axvspan(
                    *where, fc="none", ec=SHADE, hatch="////", lw=0, zorder=0
                )
            elif isinstance(where, tuple):
                legend[label] = ax.axvspan(*where, color=SHADE, alpha=0.35, lw=0, zorder=0)
            else:
                legend[label] = ax.axvline(where, color=INK, lw=1, ls=":")
        return legend


@dataclass
class Map:
    """A frame as coloured cells. With `centre`, blue below it and red above; else a log scale."""

    values: pd.DataFrame
    label: str
    _: KW_ONLY
    title: str = ""
    centre: float | None = None
    marks: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    levels: Mapping[str, float] = field(default_factory=dict)
    height: float = 4

    def draw(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """See `Drawable`."""
        frame = _steady(self.values, log=True)
        legend: Legend = {}
        named = not pd.api.types.is_numeric_dtype(frame.index)
        rows = np.arange(len(frame)) if named else frame.index
        if self.centre is None:
            cells = ax.pcolormesh(frame.columns, rows, frame, norm=LogNorm())
        else:
            norm = TwoSlopeNorm(self.centre, 0, 2 * self.centre)
            cmap = colormaps["RdBu_r"].with_extremes(bad=SHADE)
            cells = ax.pcolormesh(frame.columns, rows, frame, norm=norm, cmap=cmap)
            legend["no estimate: too few cases, or a backlog"] = Patch(color=SHADE)
        extend = "neither" if self.centre is None else "max"
        bar = ax.figure.colorbar(cells, ax=ax, label=self.label, aspect=30, pad=0.02, extend=extend)
        plain_numbers(bar.ax.yaxis)
        ax.grid(False)
        label_x(ax, frame.columns)
        if named:
            ax.set_yticks(rows, frame.index, size=8)
            ax.invert_yaxis()
        else:
            ax.set_ylabel(str(frame.index.name))
        for label, level in self.levels.items():
            legend[label] = ax.axhline(round(level, 4), color="#D55E00", ls="--")
        for marker, (label, where) in zip("o^s", self.marks.items(), strict=False):
            [legend[label]] = ax.plot(*where, marker, ms=9, color="white", mec=INK)
        return legend


@dataclass
class Bars:
    """Horizontal bars: a group for each row of `values`, and a colour for each column."""

    values: pd.DataFrame
    x: str
    _: KW_ONLY
    title: str = ""
    levels: Mapping[str, float] = field(default_factory=dict)
    height: float = 3.8

    def draw(self, ax: Axes, colours: dict[str, str]) -> Legend:
        """See `Drawable`."""
        legend: Legend = {}
        rows = np.arange(len(self.values))
        thickness = 0.8 / len(self.values.columns)
        for i, (label, column) in enumerate(self.values.items()):
            middles = rows - 0.4 + (i + 0.5) * thickness
            legend[label] = ax.barh(middles, column, thickness, color=colours[label])[0]
        for label, level in self.levels.items():
            legend[label] = ax.axvline(level, color=INK, lw=0.9)
        ax.set_yticks(rows, self.values.index)
        ax.set_xlabel(self.x)
        ax.invert_yaxis()
        ax.grid(False, axis="y")
        return _worth_showing(legend)


def rt_panel(estimates: Mapping[str, pd.DataFrame], **options: Any) -> Panel:
    """Estimates of Rt with their bands, a line at 1, and any provisional days shaded."""
    panel = Panel("Rt", bands=estimates, levels={"Rt = 1": 1}, **options)
    for rt in estimates.values():
        if "provisional" in rt and rt.provisional.any():
            days = rt.index[rt.provisional]
            panel.marks = {**panel.marks, PROVISIONAL: (days[0], days[-1])}
    return panel
