"""The scoreboard: every estimator, on simulated outbreaks whose Rt is known."""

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


def schedule(knots: dict[int, float], days: int = DAYS) -> Array:
    """A daily Rt through `knots`."""
    return np.interp(np.arange(days), list(knots), list(knots.values()))


def crossing_lag(rt: Array, truth: Array) -> float:
    """By how many days the estimate trails the truth across Rt = 1, on average.

    It has crossed once it stays on the new side for five days. A miss counts as three weeks.
    """
    lags = []
    for day in map(int, np.flatnonzero(np.diff(truth < 1)) + 1):
        across = rt < 1 if truth[day] < 1 else rt >= 1
        found = (
            n for n in range(max(EARLIEST, -day), LATEST) if across[day + n :][:STAY].sum() == STAY
        )
        lags.append(next(found, LATEST))
    return float(np.mean(lags))


def score(estimate: pd.DataFrame, paper: pd.DataFrame, truth: Array) -> dict[str, float]:
    """Sums over the days after the warm-up on which `estimate` and the paper's both speak."""
    scored = estimate.rt.notna() & paper.rt.notna() & (np.arange(len(truth)) >= WARM_UP)
    return {
        "days": scored.sum(),
        "possible": len(truth) - WARM_UP,
        "error": (estimate.rt - truth).abs()[scored].sum(),
        "paper_error": (paper.rt - truth).abs()[scored].sum(),
        "covered": ((estimate.lower <= truth) & (truth <= estimate.upper))[scored].sum(),
        "lag": crossing_lag(estimate.rt.to_numpy(), truth),
    }


def scoreboard(rng: np.random.Generator, runs: int) -> pd.DataFrame:
    """A row of `score` for each method on each outbreak: `runs` of every kind."""
    m, outbreaks = spir.Parameters(POPULATION), []
    for name, size, dynamics in product(SCHEDULES, SIZES, LATENT_DAYS):
        truth, infected, latent = schedule(SCHEDULES[name]), SIZES[size], LATENT_DAYS[dynamics]
        probable = 0 if latent else infected // 2
        kind = {"schedule": name, "size": size, "dynamics": dynamics}
        for cases in simulate.outbreaks(truth, m, rng, infected, probable, latent, runs):
            outbreaks.append((kind | {"reporting": "clean"}, truth, cases))
            outbreaks.append((kind | {"reporting": "messy"}, truth, simulate.messy(cases, rng)))
    rows = []
    for first in range(0, len(outbreaks), 100):  # the paper's filter takes them in batches
        batch = outbreaks[first : first + 100]
        filtered = spir.estimate([spir.compartments(cases, POPULATION) for *_, cases in batch], m)
        for (kind, truth, cases), raw in zip(batch, filtered, strict=True):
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
    digits = dict(zip(summary.columns, (3, 2, 1, 0, 0), strict=True))
    return summary.apply(lambda column: column.map(f"{{:.{digits[column.name]}f}}".format))


def longest_run(condition: pd.Series) -> int:
    """The most days in a row on which `condition` holds."""
    return int(days_in_a_row(condition).max())


def days_in_a_row(condition: pd.Series) -> pd.Series:
    """For each day, for how many days in a row `condition` has held."""
    return condition.groupby((~condition).cumsum()).cumsum()
