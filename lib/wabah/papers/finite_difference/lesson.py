"""The finite-difference notebook's panels, and the tables that stand under them."""

import numpy as np
import pandas as pd

from wabah import finite_difference as fd
from wabah.show import figures, text
from wabah.show.panels import Panel

SYMBOLS = {"beta": "β", "gamma": "γ", "R0": "R₀"}
NAMES = {"beta": "Infection rate β", "gamma": "Removal rate γ", "R0": "Reproduction number R₀"}
READINGS = {
    "active": "I = active cases",
    "living": "I = all confirmed and living",
    "cumulative": "I = all confirmed",
}
MEDIANS = f"our medians of the first and last {fd.END_DAYS} days"
REAL_POPULATION = "ours, with the real population"
RENEWAL = "renewal model"
NEW_CASES = "new cases a day (mean of 7 days)"
COLOURS = {
    READINGS["active"]: figures.BLUE,
    REAL_POPULATION: figures.BLUE,  # on active cases too
    READINGS["living"]: figures.ORANGE,
    READINGS["cumulative"]: figures.YELLOW,
    RENEWAL: figures.GREEN,
    MEDIANS: figures.PINK,
    NEW_CASES: figures.SKY,
}
HEADROOM = 1.5  # the line at 1 is drawn if it lies within this many times the highest point


def rate_panel(
    rate: pd.Series, log: bool = False, rescale: float = 1, ours: pd.DataFrame | None = None
) -> Panel:
    """The column beta, gamma or R0 of a frame of rates, with the two medians that `ends` lists.

    `rescale` is the real population over the N used. If it is not 1, a second scale undoes it.
    Only released notebooks pass `ours`: the same rates with the real population, to draw as well.
    """
    symbol = SYMBOLS[str(rate.name)]
    log = log and bool((rate > 0).any())
    units = [] if rate.name == "R0" else ["per day"]
    if log:
        units.append("log")
    label = f"{symbol} ({', '.join(units)})" if units else symbol
    points = {"each step": rate}
    depends_on_N = rate.name != "gamma"
    if ours is not None and depends_on_N:
        points[REAL_POPULATION] = ours[rate.name]
    panel = Panel(label, points=points, lines={MEDIANS: _medians(rate)}, height=2.6)
    if log:
        panel.log = "y"
    if rescale != 1 and depends_on_N:
        panel.right = f"{symbol} with the real N", rescale
    threshold = 1 / rescale
    if rate.name == "R0" and threshold < HEADROOM * rate.max():
        name = "R₀ = 1" if rescale == 1 else "R₀ = 1 with the real N"
        panel.levels = {name: threshold}
    return panel


def _medians(rate: pd.Series) -> pd.Series:
    """Two level strokes, each over the days that it is the median of."""
    daily = fd.by_day(rate)
    strokes = pd.Series(np.nan, daily.index)
    for days in fd.both_ends(daily):
        strokes.iloc[days] = daily.iloc[days].median()
    return strokes


def ends(rates: pd.DataFrame) -> None:
    """Show the medians that the panels of these rates draw."""
    medians = {SYMBOLS[name]: fd.first_and_last(fd.by_day(rates[name])) for name in rates}
    rows = pd.Index([f"first {fd.END_DAYS}", f"last {fd.END_DAYS}"], name="days")
    text.show_table(pd.DataFrame(medians, rows).map(text.number), "The medians at each end")
