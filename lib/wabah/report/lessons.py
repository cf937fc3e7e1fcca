"""The notebooks' recurring panels, sentences and cautions. None of them fits a model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from wabah import psbb, richards, richards_forecast
from wabah.core import counts
from wabah.report.panels import _PROVISIONAL, Panel
from wabah.report.text import day, note, number, people
from wabah.rt import calibrated, scores

_RATES = {"beta": ("β", " (per day)"), "gamma": ("γ", " (per day)"), "R0": ("R₀", "")}


def fit_panels(titles: list[str], reported: pd.Series, fitted: pd.Series) -> list[Panel]:
    """Totals beside their curve; and the same as new cases a day."""
    daily: dict[str, Any] = {
        "points": {"reported": reported.diff()},
        "lines": {"curve": fitted.diff()},
    }
    return [
        Panel("cases", title=titles[0], points={"reported": reported}, lines={"curve": fitted}),
        Panel("new cases a day", title=titles[1], trim=True, **daily),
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


def backtest_panels(tested: pd.DataFrame, truth: pd.Series) -> list[Panel]:
    """Each method's bands from `richards_forecast.backtest`, against what happened."""
    shared: dict[str, Any] = {"points": {"what happened": truth}, "log": "y"}
    return [
        Panel(
            "cases in the next 14 days",
            title=name,
            bands={f"{name}, 95% band": tested.loc[name]},
            **shared,
        )
        for name in tested.index.unique("method")
    ]


def rate_panel(rate: pd.Series, log: bool = False, rescale: float = 1) -> Panel:
    """The column beta, gamma or R0 of a frame of rates, with its running median.

    `rescale` is the real population over the N used. If it is not 1, a second scale undoes it.
    """
    symbol, unit = _RATES[str(rate.name)]
    median = {"31-day median": rate.rolling("31D", center=True).median()}
    panel = Panel(symbol + unit, points={"each step": rate}, lines=median, height=2.6)
    if log and (rate > 0).any():
        panel.y, panel.log = f"{symbol} ({'per day, ' * bool(unit)}log)", "y"
    if rescale != 1 and rate.name != "gamma":  # gamma does not depend on N
        panel.right = f"{symbol} with the real N", rescale
    if rate.name == "R0" and 1 / rescale < 1.5 * rate.max():
        panel.levels = {"R₀ = 1" + " with the real N" * (rescale != 1): 1 / rescale}
    return panel


def rt_panel(estimates: Mapping[str, pd.DataFrame], **options: Any) -> Panel:
    """Estimates of Rt with their bands, a line at 1, and any provisional days shaded."""
    panel = Panel("Rt", bands=estimates, levels={"Rt = 1": 1}, **options)
    for rt in estimates.values():
        if "provisional" in rt and rt.provisional.any():
            days = rt.index[rt.provisional]
            panel.marks = {**panel.marks, _PROVISIONAL: (days[0], days[-1])}
    return panel


def rule_panels(views: Mapping[str, pd.DataFrame], marks: Mapping[str, Any]) -> list[Panel]:
    """Rt, the chance that it is below 1, and for how many days in a row it has been."""
    chance = {view: rt.p_below_1 for view, rt in views.items()}
    streak = {view: scores.days_in_a_row(rt.rt < 1) for view, rt in views.items()}
    return [
        rt_panel(views, title="Rt, with its 95% band", marks=marks),
        Panel(
            "probability",
            title="The chance that Rt < 1",
            lines=chance,
            marks=marks,
            limits=(-0.03, 1.03),
        ),
        Panel(
            "days",
            title="Days in a row with Rt < 1",
            lines=streak,
            marks=marks,
            levels={"14 days": 14},
        ),
    ]


def outlook(curve: richards.Curve, first_day: pd.Timestamp, seen: float) -> str:
    """A curve's peak and end in words; `seen` is the last count that it was fitted to."""
    if richards._RUNAWAY * seen < curve.K:
        return "The curve has no end in sight: its counts show no slowing yet."
    peak, height, last = richards.landmarks(curve)
    dates = [day(first_day + pd.Timedelta(days=n), year=True) for n in (peak, last)]
    return (
        f"The curve peaks on {dates[0]} at {people(height)} cases a day, "
        f"and reaches 99% of its {people(curve.K)} cases on {dates[1]}."
    )


def to_come(profile: pd.Series, so_far: float) -> str:
    """The 95% interval of a final count, as the cases so far and those still to come."""
    low, high = (edge - so_far for edge in richards_forecast.interval(profile))
    span = f"{number(low, 2)} to {number(high, 2)} to come" if high < np.inf else "no upper limit"
    return f"{so_far:,.0f} so far, and {span}"


def peaks(runs: Mapping[str, pd.Series], first_day: pd.Timestamp) -> pd.DataFrame:
    """The height, day and date of each run's peak. Days count from 1."""
    rows = {}
    for name, infected in runs.items():
        n, height = psbb.peak(infected)
        date = day(first_day + pd.Timedelta(days=round(n) - 1), year=True)
        rows[name] = people(height), round(n), "still rising" if n == infected.index[-1] else date
    return pd.DataFrame.from_dict(rows, orient="index", columns=["peak", "day", "date"])


def rule_met(views: Mapping[str, pd.DataFrame]) -> str:
    """When each estimate first has Rt below 1 for 14 days in a row."""
    met = {view: rt.index[scores.days_in_a_row(rt.rt < 1) >= 14] for view, rt in views.items()}
    return " ".join(
        f"Judged {view}, the rule is "
        + (f"first met on {day(days[0], year=True)}." if len(days) else "never met.")
        for view, days in met.items()
    )


def active_cases(cases: pd.DataFrame, days_ill: float) -> pd.Series:
    """Active cases as reported; or, with a note, rebuilt as lasting `days_ill` on average."""
    if counts._gives_active(cases):
        return counts.active(cases)
    note("The data do not give active cases, so these are rebuilt with the model's own rates.")
    return calibrated.pool(cases.confirmed, days_ill).active


def doubt_compartments(cases: pd.DataFrame, infectious_days: float) -> None:
    """Add a note for each way in which the counts do not suit the SPIR model."""
    if not np.any(cases.get("probable", 0)):
        note("The data have no probable cases, so the model runs with P = 0.")
    if not counts.stay_fits(cases, infectious_days):
        note(
            f"Cases are reported as active for {counts.reported_stay(cases):.0f} days on average, "
            f"not the model's {infectious_days:g}. That biases the paper's filter; the estimates "
            "beyond the paper do not depend on it."
        )


def doubt_projection(curve: pd.Series, reported: pd.Series, population: float | None) -> None:
    """Add a note if a projected total misses the last week's pace, or passes the population."""
    pace, seen = (total.diff(7)[reported.index[-1]] for total in (curve, reported))
    if pace < seen / 2 - 5 or pace > 2 * seen + 5:
        note(
            f"The curve has {pace:,.0f} cases in the last week, against {seen:,.0f} reported, so "
            "don't trust its projection. It has one wave: narrow start and end to one."
        )
    if population and curve.iloc[-1] > population:
        note("The projection passes the population. The counts do not yet say where it levels off.")


def doubt_calibration(model: pd.Series, active: pd.Series) -> None:
    """Add a note if a model misses the active cases by over a quarter on average."""
    miss = (model - active).abs().sum() / max(active.sum(), 1)
    if miss > 0.25:
        note(
            f"The model fits these counts poorly, missing them by {miss:.0%} on average. It has "
            "one wave: narrow start and end to one."
        )
