"""The renewal model where it is weakest: few cases, and an Rt that moves fast."""

from collections.abc import Callable, Iterator
from itertools import product

import branching
import numpy as np
import pandas as pd
from measure import SEED, show, target

import wabah
from wabah.core import notes
from wabah.core.arrays import Array

RUNS = 100
COVID, INFLUENZA, SARS = (5.2, 1.7), (2.6, 1.5), (8.4, 3.8)
DELAY = 7, 3.5
WARM_UP = 7  # days that are not scored

# Three shapes of Rt from the simulator of the R package EpiLPS, numbered as they are there.
EPILPS: dict[str, Callable[[Array], Array]] = {
    "EpiLPS 2": lambda day: np.where(day < 20, 2, 0.9),
    "EpiLPS 3": lambda day: 0.25 + np.exp(np.cos(day / 7)),
    "EpiLPS 5": lambda day: 0.5 * np.exp(np.sin(np.pi * day / 9)) + 0.75 * np.exp(np.cos(day / 4)),
}
# Each runs with these intervals and dispersions. A dispersion of 1000 is nearly Poisson.
KINDS = {"influenza": (INFLUENZA, 1000), "SARS": (SARS, 1000), "SARS, noisy": (SARS, 5)}
# Ours: Rt swings between 0.6 and 1.65, once in so many days, and is reported like this.
SWINGS = [(20, "at once"), (30, "at once"), (30, "delayed"), (45, "messy"), (14, "at once")]

Outbreak = tuple[Array, pd.DataFrame, dict[str, Array]]  # the true Rt, the cases, the settings


def outbreaks(rng: np.random.Generator, runs: int) -> Iterator[tuple[str, Outbreak]]:
    """Each outbreak, after the name of its scenario."""
    for name, kind in product(EPILPS, KINDS):
        truth = EPILPS[name](np.arange(1.0, 41))
        days, dispersion = KINDS[kind]
        interval = branching.chances(*days, least=1)
        for _ in range(runs):
            cases = branching.from_ten_cases(truth, interval, dispersion, rng)
            yield f"{name}, {kind}", (truth, cases, {"serial_interval": interval})
    for period, reporting in SWINGS:
        truth = np.exp(0.5 * np.sin(2 * np.pi * np.arange(120) / period))
        delay = (0.01, 0.01) if reporting == "at once" else DELAY
        settings = {
            "serial_interval": branching.chances(*COVID, least=1),
            "delay": branching.chances(*delay, least=0),
        }
        kind = "messy" if reporting == "messy" else "delayed"
        for _ in range(runs):
            cases = branching.outbreak(truth, 5, rng, COVID, delay, kind)
            yield f"a swing in {period} days, {reporting}", (truth, cases, settings)


def scored(seed: int, runs: int) -> pd.DataFrame:
    """For each scenario, the means over its outbreaks."""
    rows = []
    for name, (truth, cases, settings) in outbreaks(np.random.default_rng(seed), runs):
        with notes.collected():
            rt = wabah.estimate_rt(cases, "renewal", **settings).assign(truth=truth)
        known = rt.iloc[WARM_UP:].dropna()
        rows.append(
            {
                "scenario": name,
                "cases a day": cases.confirmed.diff().median(),
                "error": (known.rt - known.truth).abs().mean(),
                "band held (%)": 100 * known.truth.between(known.lower, known.upper).mean(),
            }
        )
    return pd.DataFrame(rows).groupby("scenario", sort=False).mean()


def accuracy() -> None:
    """How often the band holds the truth. The model's constants were chosen with another seed."""
    board = scored(SEED, RUNS)
    whole = board.round().astype(int)
    show(whole.assign(error=board.error.round(2)))
    held, fastest = board["band held (%)"], board.index[-1]
    target(f"renewal: coverage (%), {fastest}", held[fastest], low=85)
    target("renewal: coverage (%), the worst of the other fast waves", held.drop(fastest).min(), 85)
