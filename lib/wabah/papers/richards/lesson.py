"""The Richards notebook's panels, sentences and cautions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wabah import richards, richards_forecast
from wabah.core import notes
from wabah.core.arrays import Array
from wabah.rt.forecast import forecast
from wabah.show import figures
from wabah.show.panels import Panel
from wabah.show.text import day, note, number, people

PAPERS, OURS, AS_PRINTED = "the paper's curve", "our fit", "with r as printed"
CHARTED, REFITTED = "the authors' charts", "Table 1, with r fitted again"
COLOURS = {
    PAPERS: figures.BLUE,
    REFITTED: figures.BLUE,
    "South Korea, slid": figures.BLUE,
    OURS: figures.ORANGE,
    "Italy, slid": figures.YELLOW,
    AS_PRINTED: figures.GREEN,
    "USA, slid": figures.SKY,
    # Pink is for all that rests on the fit to daily counts.
    "profile": figures.PINK,
    "95% band": figures.PINK,
    "Richards, 95% band": figures.PINK,
    "naive, 95% band": figures.GREY,
    "wabah.forecast, 95% band": figures.SKY,
}
ONE_WAVE = "It has one wave: narrow start and end to one."
POOR_FIT = 0.25  # the mean miss, as a share of the mean of the weekly counts
RESTORED = "The paper's curves are from its Table 1, with the rounded pace, r, fitted again."


def along(curve: richards.Curve, dates: pd.Index) -> pd.Series:
    """A curve's totals on `dates`, of which the first is t = 0."""
    return pd.Series(curve(np.arange(len(dates))), dates)


def _totals(
    title: str, reported: pd.Series, fitted: pd.Series, printed: richards.Curve | None = None
) -> Panel:
    """The reported totals and our fit, with any `printed` curve dashed over it."""
    papers = {PAPERS: along(printed, fitted.index)} if printed else {}
    points = {"reported": reported}
    return Panel("cases", title=title, points=points, lines={OURS: fitted}, dashed=papers)


def _new_cases(title: str, totals: Panel) -> Panel:
    """A panel of `totals` again, as new cases a day."""
    points, lines, dashed = (
        {label: series.diff() for label, series in group.items()}
        for group in (totals.points, totals.lines, totals.dashed)
    )
    panel = replace(totals, points=points, lines=lines, dashed=dashed)
    return replace(panel, y="new cases a day", title=title, trim=True)


def fit_panels(
    titles: list[str], reported: pd.Series, fitted: pd.Series, printed: richards.Curve | None = None
) -> list[Panel]:
    """Totals beside our curve and any `printed` one; and the same as new cases a day."""
    totals = _totals(titles[0], reported, fitted, printed)
    return [totals, _new_cases(titles[1], totals)]


def loan_panel(
    donor: str, target: pd.Series, ours: richards.Curve, printed: richards.Curve | None
) -> Panel:
    """The target's totals under a donor's curve."""
    return _totals(f"Curve of {donor}", target, along(ours, target.index), printed)


def loan_errors(
    target: pd.Series, ours: dict[str, richards.Curve], printed: dict[str, richards.Curve]
) -> pd.DataFrame:
    """Each donor's RMSE on the target, by any `printed` curves and by ours; the best first."""
    t = np.arange(len(target))
    columns = {
        label: {donor: curve.rmse(t, target) for donor, curve in curves.items()}
        for label, curves in {PAPERS: printed, OURS: ours}.items()
        if curves
    }
    return pd.DataFrame(columns).sort_values(list(columns)).rename_axis("donor")


def donor_panel(
    donor: str, reported: pd.Series, last_day: pd.Timestamp, fitted: richards.Curve
) -> Panel:
    """A donor's new cases, and the curve that was `fitted` to its totals up to `last_day`."""
    totals = _totals(donor, reported, along(fitted, reported.index))
    return replace(_new_cases(f"{donor}: the fit", totals), marks={"last day fitted": last_day})


def target_panel(name: str, reported: pd.Series, expected: pd.Series) -> Panel:
    """The target's new cases, and those of the `expected` totals."""
    return _new_cases(f"{name}: the forecast", _totals(name, reported, expected))


def sequel_panels(
    place: str, expected: pd.Series, reported: pd.Series, last_known: pd.Timestamp
) -> list[Panel]:
    """The paper's curve against later counts: new cases, and totals."""
    points, marks = {"reported": reported}, {"last day that the paper used": last_known}
    totals = Panel(
        "cases", title=f"{place}: total", points=points, lines={PAPERS: expected}, marks=marks
    )
    return [_new_cases(f"{place}: new cases", totals), totals]


def chart_panels(forecasts: pd.DataFrame, totals: pd.Series, daily: pd.Series) -> list[Panel]:
    """The forecast with r fitted again and as printed, over the values of the authors' charts."""
    names = {"South Korea": REFITTED, "South Korea, with the printed r": AS_PRINTED}
    curves = forecasts[list(names)].rename(columns=names)
    early, new = dict(curves.loc[totals.index]), dict(curves.diff().loc[daily.index])
    return [
        Panel("cases", title="Total", points={CHARTED: totals}, lines=early),
        Panel("new cases a day", title="New cases", points={CHARTED: daily}, lines=new),
    ]


def profile_panel(title: str, profile: pd.Series) -> Panel:
    """A profile likelihood of the final count, as far as it is near the 95% limit."""
    near = profile[profile.rolling(3, 1, center=True).min() < 10].round(1)
    near.index = pd.Index(
        near.index.map("{:.5g}".format).astype(float), name="final count (cases, log scale)"
    )
    limit = {"95% limit": richards_forecast.CUTOFF}
    return Panel(
        "fit lost", title=title, lines={"profile": near}, levels=limit, log="x", limits=(-1, 10)
    )


def second_week(cases: pd.DataFrame, past: pd.Series) -> Array:
    """The quantiles that `wabah.forecast` gives for days 8 to 14 after the last day of `past`."""
    with notes.collected():  # its doubts are about a day long gone, and not about this run
        ahead = forecast(cases[: past.index[-1]], 14, richards_forecast.LEVELS.tolist())
    return ahead.iloc[-1].to_numpy()


def backtest_panels(
    tested: pd.DataFrame, truth: pd.Series, y: str = "cases in the next 14 days"
) -> list[Panel]:
    """Each method's bands from `richards_forecast.backtest`, against what happened."""
    panels = []
    for method in tested.index.unique("method"):
        band = tested.loc[method].reindex(truth.index)  # with a gap wherever it declined
        bands = {f"{method}, 95% band": band}
        panels.append(Panel(y, title=method, bands=bands, points={"reported": truth}, log="y"))
    return panels


def backtest_scores(tested: pd.DataFrame) -> pd.DataFrame:
    """Each method's score, on the days when all of them gave a forecast; the best first."""
    shared = tested.WIS.unstack("method").dropna().index
    methods = tested[tested.index.isin(shared, level="origin")].groupby("method")
    scores = {
        "mean WIS": methods.WIS.mean().map(lambda score: float(f"{score:.2g}")),
        "times that the band held": methods.covered.sum(),
        "forecasts": methods.size(),
    }
    return pd.DataFrame(scores).sort_values("mean WIS", kind="stable")


def backtest_verdict(tested: pd.DataFrame) -> str:
    """Which method scored best, how the curve did, and whether `wabah.forecast` took part."""
    scores = backtest_scores(tested)
    wis = scores["mean WIS"]
    names = {"Richards": "the Richards curve", "naive": "the naive rule"}
    best = " and ".join(names.get(method, method) for method in wis.index[wis == wis.min()])
    held, times = scores.loc["Richards", ["times that the band held", "forecasts"]]
    words = (
        f"Here {best} scored best. The Richards curve's band should hold about 95% of "
        f"the counts, and held {held:.0f} of {times:.0f}."
    )
    origins = len(tested.loc["Richards"])
    if len(scores) < 3:
        words += " wabah.forecast declined every time, for want of usable counts."
    elif times < origins:
        words += (
            f" wabah.forecast declined {origins - times:.0f} of the {origins} times, for want of "
            "usable counts, so those days are scored for no method."
        )
    return words


def undetermined(name: str, curve: richards.Curve, reported: pd.Series) -> str:
    """What the `reported` totals leave open in the curve that was fitted to them, if anything."""
    opening, seen = f"{name}: the counts do not determine", reported.iloc[-1]
    if not richards.has_turned(curve, seen):
        return f"{opening} a curve, since they have not reached a peak."
    _, highest = richards_forecast.interval(richards_forecast.final_count_profile(reported))
    if highest > richards.RUNAWAY * seen:
        return f"{opening} the final size. A far larger one fits the new cases about as well."
    if (alpha := round(curve.alpha, 3)) in (0, richards.MAX_ALPHA):
        return f"{opening} the curve. Its shape, α, stopped at {alpha:g}, the edge of our search."
    return ""


def outlook(curve: richards.Curve, first_day: pd.Timestamp, seen: float, doubt: str = "") -> str:
    """A curve's peak and end, and any `doubt`; `seen` is the last count that it was fitted to."""
    if richards.RUNAWAY * seen < curve.K:
        return "The curve has no end in sight: its counts show no slowing yet."
    highest, height, last = richards.landmarks(curve)
    peak, end = (day(first_day + pd.Timedelta(days=n), year=True) for n in (highest, last))
    words = (
        f"The curve peaks on {peak} at {people(height)} cases a day, "
        f"and reaches 99% of its {people(curve.K)} cases on {end}."
    )
    if not richards.has_turned(curve, seen):
        doubt = "That is a guess: the counts that it was fitted to had not reached a peak."
    return f"{words} {doubt}".strip()


def to_come(profile: pd.Series, so_far: float) -> str:
    """The 95% interval of a final count, as the cases so far and those still to come."""
    low, high = (edge - so_far for edge in richards_forecast.interval(profile))
    if high == np.inf:
        return f"{so_far:,.0f} so far, and no upper limit"
    return f"{so_far:,.0f} so far, and {number(low, 2)} to {number(high, 2)} to come"


def misfit(curve: pd.Series, reported: pd.Series, name: str = "The curve") -> str:
    """A warning if a curve's totals miss the weekly counts by over a quarter; otherwise nothing."""
    weeks = reported.diff(7)
    miss = (curve.diff(7) - weeks).abs().sum() / max(weeks.sum(), 1)
    words = f"{name} misses the weekly counts by {miss:.0%} on average, so its peak may be false."
    return words if miss > POOR_FIT else ""


def doubt_donor(donor: str, fitted: richards.Curve, reported: pd.Series) -> None:
    """Add a note if a donor's curve does not follow that donor's own counts."""
    if words := misfit(along(fitted, reported.index), reported, f"The fit to {donor}"):
        note(f"{words} {ONE_WAVE}")


def doubt_projection(curve: pd.Series, reported: pd.Series, population: float | None) -> None:
    """Add a note if a projected total misses the counts or their last week, or is too large."""
    pace, seen = (total.diff(7)[reported.index[-1]] for total in (curve, reported))
    if words := misfit(curve, reported):
        note(f"{words} {ONE_WAVE} If it is borrowed, try another donor.")
    elif pace < seen / 2 - 5 or pace > 2 * seen + 5:
        note(
            f"The curve has {pace:,.0f} cases in the last week, against {seen:,.0f} reported, so "
            f"don't trust its projection. {ONE_WAVE}"
        )
    if population and curve.iloc[-1] > population:
        note("The projection passes the population. The counts do not yet say where it levels off.")
