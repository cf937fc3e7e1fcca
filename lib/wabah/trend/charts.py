"""The scales and paths of `templates/charts.html`: SVG that stretches, but for its text."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wabah.reporting import backlogs, reports
from wabah.trend.answer import Answer, Region

HEAT = 0.7, 0.85, 0.95, 1.05, 1.18, 1.4, np.inf  # the top Rt of each shade in report.css
WEEKS_BEFORE = 8  # in the chart of a forecast


@dataclass
class Axes:
    """Days across, and 0 to `top` upward, both drawn from 0 to 1000."""

    days: pd.DatetimeIndex
    top: float

    def x(self, days: pd.Index | pd.Timestamp, shift: float = 0.5) -> np.ndarray:
        return (np.asarray((days - self.days[0]).days) + shift) / len(self.days) * 1000

    def y(self, values: pd.Series | float) -> np.ndarray:
        return 1000 - np.minimum(np.asarray(values, float) / self.top, 1.05) * 1000

    def _points(self, values: pd.Series) -> str:
        places = zip(self.x(values.index), self.y(values), strict=True)
        return " ".join(f"{x:.1f},{y:.0f}" for x, y in places)

    def line(self, values: pd.Series) -> str:
        return "".join(f"M{self._points(run)}" for run in _runs(values))

    def band(self, lower: pd.Series, upper: pd.Series) -> str:
        outlines = (pd.concat([upper[run.index], run[::-1]]) for run in _runs(lower))
        return "".join(f"M{self._points(outline)}Z" for outline in outlines)

    def bars(self, values: pd.Series) -> str:
        width = 800 / len(self.days)
        corners = zip(self.x(values.index, 0.1), self.y(values), strict=True)
        return "".join(f"M{x:.1f},1000V{y:.0f}h{width:.1f}V1000" for x, y in corners)

    def tops(self, values: pd.Series) -> str:
        """A mark on each bar that runs off the chart."""
        return "".join(f"M{x:.1f},0v60" for x in self.x(values.index[values > self.top]))

    def ticks(self) -> pd.DatetimeIndex:
        """The first of each month, and days between where those are too few."""
        for dates in ([1], [1, 15], [1, 8, 15, 22]):
            ticks = self.days[self.days.day.isin(dates)]
            if len(ticks) >= 2:
                return ticks
        return self.days[[0, -1]].unique()

    def levels(self, small: bool) -> dict[float, str]:
        """The heights of the grid's lines, with their labels."""
        rough = self.top / (2.5 if small else 5)
        unit = 10 ** np.floor(np.log10(rough))
        step = next(n * unit for n in (1, 2, 5, 10) if n * unit >= rough)
        heights = np.arange(0, self.top * 1.001, step)
        return {y: f"{y / 1000:g}k" if step >= 1000 and y else f"{y:,g}" for y in heights}


def _runs(values: pd.Series) -> list[pd.Series]:
    """The stretches between NaNs."""
    return [run for _, run in values.dropna().groupby(values.isna().cumsum())]


def counts(
    region: Region, answer: Answer, days: pd.DatetimeIndex
) -> tuple[Axes, pd.Series, pd.Index, pd.Series]:
    """The new cases, the days that some reading leaves out, and the fit. A backlog runs off."""
    given = reports.given(region.cases)
    new = given.by_day(region.cases.index).reindex(days).fillna(0)
    ordinary = given[~backlogs.found(given)].by_day(region.cases.index).reindex(days)
    left_out = np.zeros(len(days), bool)
    for reading in (answer, *answer.doubts.values()):
        its_new = reports.given(reading.cases).by_day(reading.cases.index)
        left_out |= its_new.reindex(days).fillna(0) != new
    fitted = region.rt.fitted.reindex(days)
    top = 1.1 * np.nanmax([ordinary.max(), fitted.max(), 5])
    return Axes(days, top), new, days[left_out], fitted


def reproduction(
    rt: pd.DataFrame, days: pd.DatetimeIndex
) -> tuple[Axes, pd.DataFrame, pd.DataFrame]:
    """Rt on the settled days, and from the last of those on."""
    from_last_settled = rt.provisional.shift(-1, fill_value=False).cummax()
    early = rt[~rt.provisional].reindex(days)
    late = rt[from_last_settled].reindex(days)
    # The line always fits, and so does the answer's band. Elsewhere a wide band may run off.
    shown = rt.reindex(days)
    highest = pd.concat([shown.rt, early.upper.dropna().tail(1), shown.upper.clip(0, 3)]).max()
    return Axes(days, float(np.fmax(np.ceil(highest * 2) / 2, 1.5))), early, late


def forecast(answer: Answer, ahead: pd.DataFrame) -> tuple[Axes, pd.Series]:
    """The cases of each seven days so far, on axes with room for the forecast."""
    days = pd.date_range(end=ahead.index[-1], periods=len(ahead) + WEEKS_BEFORE * reports.WEEK)
    days = days[days >= answer.cases.index[0]]
    past = answer.weekly.reindex(days)
    return Axes(days, 1.05 * np.nanmax([past.max(), ahead[0.975].max(), 5])), past


def heat(rt: pd.DataFrame, days: pd.DatetimeIndex) -> pd.Series:
    """The heat map's shades, by the day at which each begins. A provisional day has no estimate."""
    values = rt.rt.mask(rt.provisional).reindex(days)
    shades = pd.Series(np.searchsorted(HEAT, values))  # NaN comes after the last
    return shades[shades != shades.shift()]
