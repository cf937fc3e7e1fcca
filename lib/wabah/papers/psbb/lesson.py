"""The PSBB notebook's panels, sentences and cautions."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wabah import psbb
from wabah.core import counts
from wabah.rt import calibrated
from wabah.show import figures
from wabah.show.panels import Panel
from wabah.show.text import day, note, number, people, say, show_table

Runs = Mapping[str, pd.Series]  # of I, by scenario
FORECAST = f"the paper's model, p = {psbb.P_AFTER}"
POOR_FIT = 0.25  # the mean miss, as a share of the mean of the active cases


def colours(p_before: float, p_after: float) -> dict[str, str]:
    """One colour for each scenario, and others for the curves that are no scenario."""
    return {
        "p = 0.65": figures.GREEN,
        "p = 0.68": figures.PINK,
        f"p = {p_after}": figures.ORANGE,
        f"p = {p_before}": figures.BLUE,
        FORECAST: figures.ORANGE,
        "with μ and β as printed": figures.GREY,
        "model, fitted": figures.SKY,
        "index": figures.GREY,
        "before the restart": figures.GREY,
        "the model, added up": figures.BLUE,
        "your choice": figures.YELLOW,
    }


def branching(runs: Runs, trunk: str, switch_day: int) -> dict[str, pd.Series]:
    """The run named `trunk` in full, and the others from the day on which they leave it."""
    return {name: I if name == trunk else I.loc[switch_day:] for name, I in runs.items()}


def peaks(runs: Runs, first_day: pd.Timestamp) -> pd.DataFrame:
    """The height, day and date of each run's peak. Days count from 1."""
    rows = {}
    for name, infected in runs.items():
        n, height = psbb.peak(infected)
        date = day(first_day + pd.Timedelta(days=round(n) - 1), year=True)
        if n == infected.index[-1]:
            date = "still rising"
        rows[name] = people(height), round(n), date
    return pd.DataFrame.from_dict(rows, orient="index", columns=["peak", "day", "date"])


def show_peaks(runs: Runs, first_day: pd.Timestamp) -> None:
    """Show `peaks` as a table."""
    show_table(peaks(runs, first_day).rename_axis("scenario"), "The peak of each run")


def show_last_day(
    confirmed: pd.Series, active: pd.Series, runs: Runs, restarted: Runs | None = None
) -> None:
    """Show each count's last day above that of the `runs`; for active cases, of any `restarted`."""
    last = confirmed.index[-1]
    left = pd.DataFrame({"reported": confirmed, **runs}).loc[last]
    right = pd.DataFrame({"reported": active, **(restarted or runs)}).loc[last]
    table = pd.DataFrame({"cumulative cases": left, "active cases": right}).map(people)
    show_table(table.rename_axis("people"), f"The reports, and each scenario's I, on day {last}")


def show_thresholds(m: psbb.Parameters, states: Mapping[str, ArrayLike], p_after: float) -> None:
    """Show how the susceptibles of each state set R_e, and the efficacy that stops growth."""
    tightened = replace(m, p=p_after)
    rows = {}
    for name, state in states.items():
        rows[name] = {
            "susceptible people": number(np.asarray(state)[:2].sum()),
            f"Rₑ at p = {p_after}": f"{psbb.reproduction_number(tightened, state):.2f}",
            "p that stops growth": f"{max(psbb.critical_efficacy(m, state), 0):.3f}",
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("state")
    show_table(table, "The more people are susceptible, the more efficacy it takes")


def say_efficacy(fitted: psbb.Parameters, at_switch: ArrayLike, low: float, high: float) -> None:
    """Say the fitted p, and the R_e that it gives with each of the two counts of susceptibles."""
    if (low, high) == (0, 1):
        say("These counts cannot tell p: with this model, they rule out no value from 0 to 1.")
        return
    say(
        f"The best p is {fitted.p:.3f}, with a 95% interval of {low:.3f} to {high:.3f}. With the "
        "people who are susceptible on the day of the switch, that makes Rₑ "
        f"{psbb.reproduction_number(fitted, at_switch):.2f}. Formula 7 takes those of E₀ instead, "
        f"and gives {psbb.reproduction_number(fitted):.2f}."
    )


def compare_peaks(chosen: pd.Series, unchanged: pd.Series) -> str:
    """The peak of a run, against that of the run with no change."""
    return (
        f"With your choice, {_peak_in_words(chosen)}. With no change, {_peak_in_words(unchanged)}."
    )


def _peak_in_words(infected: pd.Series) -> str:
    n, height = psbb.peak(infected)
    if n == infected.index[-1]:
        return f"the number ill is still rising on day {n:.0f}, at {people(height)}"
    return f"the peak is {people(height)} on day {n:.0f}"


def low_point(infected: pd.Series) -> str:
    """Where a run is lowest; or that it has not got there by its last day."""
    n, lowest = infected.idxmin(), number(infected.min(), 2)
    if n == infected.index[-1]:
        return f"I is still falling on day {n}, at {lowest}."
    return f"I is lowest near day {round(n, -1)}, at {lowest}."


def hindsight_panels(
    model: pd.DataFrame, reported: pd.DataFrame, eased: pd.Timestamp
) -> list[Panel]:
    """The people ill and the deaths of the paper's forecast, against those reported."""

    def panel(column: str, title: str, y: str) -> Panel:
        return Panel(
            y,
            title=title,
            points={"reported": reported[column]},
            lines={FORECAST: model[column]},
            marks={f"restrictions eased, {day(eased)}": eased},
        )

    ill = panel("active", "People ill on each day", "people")
    deaths = panel("deaths", "Deaths so far", "people (log scale)")
    return [ill, replace(deaths, log="y", limits=(1, None))]


def active_cases(cases: pd.DataFrame, days_ill: float) -> pd.Series:
    """Active cases as reported; or, with a note, rebuilt as lasting `days_ill` on average."""
    if counts.gives_active(cases):
        return counts.active(cases)
    note("The data do not give active cases, so these are rebuilt with the model's own rates.")
    return calibrated.pool(cases.confirmed, days_ill).active


def doubt_calibration(model: pd.Series, active: pd.Series) -> None:
    """Add a note if a model misses the active cases by over a quarter on average."""
    miss = (model - active).abs().sum() / max(active.sum(), 1)
    if miss > POOR_FIT:
        note(
            f"The model fits these counts poorly, missing them by {miss:.0%} on average. It has "
            "one wave: narrow start and end to one."
        )
