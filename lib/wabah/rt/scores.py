"""The scoreboard: every estimator, on simulated outbreaks whose Rt is known."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from wabah import spir
from wabah.core.arrays import Array
from wabah.rt import simulate
from wabah.rt.estimate import SETTINGS, estimate_rt, reliable

DAYS, WARM_UP, POPULATION = 150, 14, 1e8
SCHEDULES = {  # Rt on the given days, and a straight line between them
    "gradual": {25: 1.8, 70: 0.8, 110: 0.8, 149: 1.3},
    "steep": {28: 2.2, 35: 0.7, 80: 0.7, 87: 1.3},
    "waves": {20: 1.6, 45: 0.75, 70: 0.75, 90: 1.4, 110: 1.4, 130: 0.85},
}
SIZES = {"small": 20, "large": 1000}  # infected on the first day
LATENT_DAYS = {"SPIR": 0, "latent": 3}
EARLIEST, LATEST, STAY = -10, 21, 5  # days, for finding a crossing of Rt = 1
BATCH = 100  # outbreaks that the paper's filter takes at once
DIGITS = 3, 2, 1, 0, 0  # for each column of a summary


def schedule(knots: dict[int, float], days: int = DAYS) -> Array:
    """A daily Rt through `knots`."""
    return np.interp(np.arange(days), list(knots), list(knots.values()))


def crossing_lag(rt: Array, truth: Array) -> float:
    """By how many days the estimate trails the truth across Rt = 1, on average.

    It has crossed once it stays on the new side for five days. A miss counts as three weeks.
    """
    below = truth < 1
    crossings = np.flatnonzero(below[1:] != below[:-1]) + 1
    lags = []
    for day in crossings.tolist():
        on_new_side = rt < 1 if below[day] else rt >= 1
        near = range(max(day + EARLIEST, 0), day + LATEST)
        stayed = (first for first in near if on_new_side[first : first + STAY].sum() == STAY)
        lags.append(next(stayed, day + LATEST) - day)
    return float(np.mean(lags))


def score(estimate: pd.DataFrame, paper: pd.DataFrame, truth: Array) -> dict[str, float]:
    """Sums over the days after the warm-up on which `estimate` and the paper's both speak."""
    warmed_up = np.arange(len(truth)) >= WARM_UP
    scored = estimate.rt.notna() & paper.rt.notna() & warmed_up
    covered = (estimate.lower <= truth) & (truth <= estimate.upper)
    return {
        "days": scored.sum(),
        "possible": len(truth) - WARM_UP,
        "error": (estimate.rt - truth).abs()[scored].sum(),
        "paper_error": (paper.rt - truth).abs()[scored].sum(),
        "covered": covered[scored].sum(),
        "lag": crossing_lag(estimate.rt.to_numpy(), truth),
    }


def _outbreaks(
    m: spir.Parameters, rng: np.random.Generator, runs: int
) -> Iterator[tuple[dict[str, str], Array, pd.DataFrame]]:
    """The kind, the true Rt and the cases of each outbreak, cleanly reported and then messily."""
    for name, size, dynamics in product(SCHEDULES, SIZES, LATENT_DAYS):
        truth = schedule(SCHEDULES[name])
        infected = SIZES[size]
        latent_days = LATENT_DAYS[dynamics]
        probable = 0 if latent_days else infected // 2
        kind = {"schedule": name, "size": size, "dynamics": dynamics}
        for cases in simulate.outbreaks(truth, m, rng, infected, probable, latent_days, runs):
            yield kind | {"reporting": "clean"}, truth, cases
            yield kind | {"reporting": "messy"}, truth, simulate.messy(cases, rng)


def scoreboard(rng: np.random.Generator, runs: int) -> pd.DataFrame:
    """A row of `score` for each method on each outbreak: `runs` of every kind."""
    m = spir.Parameters(POPULATION)
    outbreaks = list(_outbreaks(m, rng, runs))
    rows = []
    for first in range(0, len(outbreaks), BATCH):
        batch = outbreaks[first : first + BATCH]
        compartments = [spir.compartments(cases, POPULATION) for _, _, cases in batch]
        for (kind, truth, cases), raw in zip(batch, spir.estimate(compartments, m), strict=True):
            paper = reliable(raw, cases)
            for method in SETTINGS:
                estimate = paper if method == "ekf" else estimate_rt(cases, method)
                rows.append(kind | {"method": method} | score(estimate, paper, truth))
    return pd.DataFrame(rows)


def summary(board: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Mean absolute error, also as a share of the paper filter's; coverage; and the median lag."""
    groups = board.groupby([*by, "method"], sort=False)
    sums = groups.sum(numeric_only=True)
    return pd.DataFrame(
        {
            "error": sums.error / sums.days,
            "error / ekf's": sums.error / sums.paper_error,
            "lag (days)": groups.lag.median(),
            "coverage (%)": 100 * sums.covered / sums.days,
            "days answered (%)": 100 * sums.days / sums.possible,
        }
    )


def rounded(summary: pd.DataFrame) -> pd.DataFrame:
    """A summary as text, with the digits that its columns deserve."""
    text = {}
    for column, digits in zip(summary.columns, DIGITS, strict=True):
        text[column] = [f"{value:.{digits}f}" for value in summary[column]]
    return pd.DataFrame(text, summary.index)


def longest_run(condition: pd.Series) -> int:
    """The most days in a row on which `condition` holds."""
    return int(days_in_a_row(condition).max())


def days_in_a_row(condition: pd.Series) -> pd.Series:
    """For each day, for how many days in a row `condition` has held."""
    stretch = (~condition).cumsum()  # each day on which it fails starts a new one
    return condition.groupby(stretch).cumsum()
