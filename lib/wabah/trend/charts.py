"""The report's charts, as SVG that stretches to any width while its text keeps its size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from wabah.reporting import backlogs, reports
from wabah.trend.answer import Answer
from wabah.trend.regions import Region

HEAT = {
    0.7: "#2166ac",
    0.85: "#67a9cf",
    0.95: "#d1e5f0",
    1.05: "#f7f7f7",
    1.18: "#fddbc7",
    1.4: "#ef8a62",
    np.inf: "#b2182b",
}
NO_ESTIMATE = "#bbbbbb"
WEEKS_BEFORE = 8  # in the chart of a forecast


@dataclass
class _Axes:
    """Days across, and 0 to `top` upward, both drawn from 0 to 1000."""

    days: pd.DatetimeIndex
    top: float

    def x(self, days: pd.Index, shift: float = 0.5) -> np.ndarray:
        return ((days - self.days[0]).days.to_numpy() + shift) / len(self.days) * 1000

    def y(self, values: pd.Series | float) -> np.ndarray:
        return 1000 - np.minimum(np.asarray(values, float) / self.top, 1.05) * 1000

    def line(self, values: pd.Series, style: str) -> str:
        path = "".join(f"M{_points(self.x(run.index), self.y(run))}" for run in _runs(values))
        return f'<path class="{style}" d="{path}"/>'

    def band(self, lower: pd.Series, upper: pd.Series, style: str) -> str:
        path = ""
        for run in _runs(lower):
            x = self.x(run.index)
            there = _points(x, self.y(upper[run.index]))
            back = _points(x[::-1], self.y(run)[::-1])
            path += f"M{there} {back}Z"
        return f'<path class="{style}" d="{path}"/>'

    def bars(self, values: pd.Series, style: str) -> str:
        width = 800 / len(self.days)
        corners = zip(self.x(values.index, 0.1), self.y(values), strict=True)
        path = "".join(f"M{x:.1f},1000V{y:.0f}h{width:.1f}V1000" for x, y in corners)
        return f'<path class="{style}" d="{path}"/>'

    def ticks(self) -> pd.DatetimeIndex:
        """The first of each month, and days between where those are too few."""
        for dates in ([1], [1, 15], [1, 8, 15, 22]):
            ticks = self.days[self.days.day.isin(dates)]
            if len(ticks) >= 2:
                return ticks
        return self.days[[0, -1]].unique()

    def chart(self, drawn: str, title: str, small: bool) -> Markup:
        """What is `drawn`, with a grid and the labels of both axes. A small one shows its title."""
        rough = self.top / (2.5 if small else 5)
        unit = 10 ** np.floor(np.log10(rough))
        step = next(n * unit for n in (1, 2, 5, 10) if n * unit >= rough)
        frame = ""
        for value in np.arange(0, self.top * 1.001, step):
            y = f"{self.y(value) / 10:.1f}%"
            words = f"{value / 1000:g}k" if step >= 1000 and value else f"{value:,g}"
            frame += f'<line class="grid" x2="100%" y1="{y}" y2="{y}"/>'
            frame += f'<text x="-5" y="{y}" dy="4" text-anchor="end">{words}</text>'
        ticks = self.ticks()
        for date, place in zip(ticks, self.x(ticks), strict=True):
            x = f"{place / 10:.1f}%"
            frame += f'<line class="grid" x1="{x}" x2="{x}" y2="100%"/>'
            frame += f'<text class="day" x="{x}" y="100%" dy="17">{date.day} {date:%b}</text>'
        plot = f'<svg viewBox="0 0 1000 1000" preserveAspectRatio="none">{drawn}</svg>'
        heading = f"<h4>{title}</h4>" if small else ""
        return Markup(
            f'{heading}<div class="chart"><svg role="img" aria-label="{title}">{frame}{plot}'
            "</svg></div>"
        )


def _points(x: np.ndarray, y: np.ndarray) -> str:
    return " ".join(f"{a:.1f},{b:.0f}" for a, b in zip(x, y, strict=True))


def _runs(values: pd.Series) -> list[pd.Series]:
    """The stretches between NaNs."""
    return [run for _, run in values.dropna().groupby(values.isna().cumsum())]


def counts(region: Region, answer: Answer, days: pd.DatetimeIndex, small: bool = False) -> Markup:
    """New cases as bars, and the model's fit as a line. A backlog is cut off, and marked."""
    given = reports.given(region.cases)
    new = given.by_day(region.cases.index).reindex(days).fillna(0)
    ordinary = given[~backlogs.found(given)].by_day(region.cases.index).reindex(days)
    left_out = np.zeros(len(days), bool)
    for reading in (answer, *answer.doubts.values()):
        its_new = reports.given(reading.cases).by_day(reading.cases.index)
        left_out |= its_new.reindex(days).fillna(0) != new
    fitted = region.rt.fitted.reindex(days)
    axes = _Axes(days, 1.1 * np.nanmax([ordinary.max(), fitted.max(), 5]))
    tops = "".join(f"M{x:.1f},0v60" for x in axes.x(days[new > axes.top]))
    drawn = axes.bars(new[~left_out], "bars") + axes.bars(new[left_out], "bars left-out")
    drawn += f'<path class="cut" d="{tops}"/>' + axes.line(fitted, "fit")
    return axes.chart(drawn, "New cases a day, and the model's fit", small)


def reproduction(rt: pd.DataFrame, days: pd.DatetimeIndex, small: bool = False) -> Markup:
    """Rt with its band. The provisional days are paler, and dashed."""
    from_last_settled = rt.provisional.shift(-1, fill_value=False).cummax()
    early = rt[~rt.provisional].reindex(days)
    late = rt[from_last_settled].reindex(days)
    # The line always fits, and so does the answer's band. Elsewhere a wide band may run off.
    answers_band = early.upper.dropna().tail(1)
    highest = pd.concat(
        [rt.rt.reindex(days), answers_band, rt.upper.reindex(days).clip(0, 3)]
    ).max()
    axes = _Axes(days, float(np.fmax(np.ceil(highest * 2) / 2, 1.5)))
    drawn = axes.band(early.lower, early.upper, "band")
    drawn += axes.band(late.lower, late.upper, "band late")
    drawn += f'<path class="one" d="M0,{axes.y(1):.0f}H1000"/>'
    drawn += axes.line(early.rt, "rt") + axes.line(late.rt, "rt late")
    return axes.chart(drawn, "Rt, with its 95% band", small)


def forecast(answer: Answer, ahead: pd.DataFrame, small: bool = False) -> Markup:
    """The cases of each seven days so far, and the forecast's median with its 50 and 95% bands."""
    days = pd.date_range(end=ahead.index[-1], periods=len(ahead) + WEEKS_BEFORE * reports.WEEK)
    days = days[days >= answer.cases.index[0]]
    past = answer.weekly.reindex(days)
    axes = _Axes(days, 1.05 * np.nanmax([past.max(), ahead[0.975].max(), 5]))
    drawn = axes.band(ahead[0.025], ahead[0.975], "ahead-band")
    drawn += axes.band(ahead[0.25], ahead[0.75], "ahead-band")
    drawn += axes.line(past, "past") + axes.line(ahead[0.5], "ahead")
    return axes.chart(drawn, "Cases in seven days, and the forecast", small)


def strip(rt: pd.DataFrame, days: pd.DatetimeIndex) -> Markup:
    """One row of the heat map. Provisional days have no colour."""
    values = rt.rt.mask(rt.provisional).reindex(days)
    colours = pd.Series(
        np.array([*HEAT.values(), NO_ESTIMATE])[np.searchsorted(list(HEAT), values)]
    )
    firsts = colours[colours != colours.shift()]
    cells = "".join(
        f'<rect x="{x}" width="{len(days) - x}" height="1" fill="{c}"/>' for x, c in firsts.items()
    )
    style = 'preserveAspectRatio="none" shape-rendering="crispEdges"'
    return Markup(f'<svg viewBox="0 0 {len(days)} 1" {style}>{cells}</svg>')
