"""A district's counts that rise, fall or stay level for 14 weeks: does the report say which?

The expected count changes by a fifth a week, and ends at 50 to 140 cases a week. A rise or a fall
counts as named if the trend has its direction, "likely" or not. A level series should get none.
"""

from itertools import product

import branching
import numpy as np
import pandas as pd
import trend
from measure import SEED, show, target

from wabah.trend.answer import DOWN, UP
from wabah.trend.assumptions import Assumptions

WEEKS, RUNS = 14, 100
LAST_WEEK = 50, 140  # the least and the most cases that are expected in it
COURSES = {"rises": 1.2, "falls": 1 / 1.2, "is level": 1.0}  # a week over the week before
RIGHT = {"rises": UP, "falls": DOWN, "is level": UP + DOWN}  # the trends that are counted
REPORTS = {"daily": "COVID-19", "weekly": "COVID-19", "weekly, dengue": "dengue"}
NOISES = "clean", "messy"  # counting noise alone; or also weekday effects, and 25% of noise a day


def counts(course: str, noise: str, weekly: bool, rng: np.random.Generator) -> pd.DataFrame:
    """The totals of one series."""
    days = 7 * WEEKS
    expected = COURSES[course] ** (np.arange(days) / 7)
    expected *= rng.uniform(*LAST_WEEK) / expected[-7:].sum()
    if noise == "messy":
        expected *= np.resize(branching.WEEKDAYS, days)
        expected *= rng.gamma(branching.NOISE**-2, branching.NOISE**2, days)
    cases = branching.totals(rng.poisson(expected))
    return trend.reported_weekly(cases.confirmed[6::7]) if weekly else cases


def scored(seed: int, runs: int) -> pd.DataFrame:
    """For each kind of series and each course, the percentage that was given a direction."""
    rng, rows = np.random.default_rng(seed), []
    for reports, noise, course in product(REPORTS, NOISES, COURSES):
        assumed = Assumptions.given(REPORTS[reports], None, None, None)
        for _ in range(runs):
            found = trend.answer(counts(course, noise, reports != "daily", rng), assumed)
            rows.append([reports, noise, course, 100 * (found.trend in RIGHT[course])])
    board = pd.DataFrame(rows, columns=["reports", "noise", "course", "named"])
    return board.pivot_table("named", ["reports", "noise"], "course", sort=False)


def accuracy() -> None:
    """The model's constants were chosen with another seed."""
    board = scored(SEED, RUNS)
    show(board.map("{:.0f}%".format))
    for reports, named in board.groupby("reports").mean().iterrows():
        target(f"steady rises named (%), {reports}", named["rises"], low=85)
        target(f"steady falls named (%), {reports}", named["falls"], low=85)
        target(f"level series given a direction (%), {reports}", named["is level"], high=10)
