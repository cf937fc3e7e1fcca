"""Which counts, taken as S, I and R, fit what the paper says of Indonesia's Figures 7 to 12."""

from itertools import permutations

import numpy as np
import pandas as pd

from wabah import finite_difference as fd
from wabah.core import counts
from wabah.papers.finite_difference import INDONESIA
from wabah.papers.finite_difference.falls import falls

REPORTED = ["confirmed", "recovered", "deaths"]
DRAWN = "deaths", "recovered", "confirmed"  # the one order of those three that fits
SETTLED_AFTER = 25  # days, by the paper
FLAT = 0.05  # as a share of the whole range
REASONABLE = 0.1, 10  # our reading of a reasonable R_0
REMARKS = {
    "beta": "β falls",
    "gamma": "γ falls",
    "R0": "R₀ falls",
    "oscillating": "unsteady at first",
    "constant": "flat after 25 days",
    "too-large": "huge at N = 200 million",
    "reasonable": "reasonable at N = 1000",
}


def remarks(sir: pd.DataFrame) -> dict[str, bool]:
    """Which of the paper's `REMARKS` are true of these S, I and R."""
    rates = fd.by_least_squares(sir, fd.NOMINAL_POPULATION)
    every_day = rates["R0"].to_numpy()
    R0 = every_day[~np.isnan(every_day)]
    settled = np.nanquantile(every_day[SETTLED_AFTER:], [0.05, 0.95])
    median = np.median(R0)
    with_large_N = median * INDONESIA.population / fd.NOMINAL_POPULATION
    smallest, largest = REASONABLE
    return {name: falls(rates[name]) for name in rates} | {
        "oscillating": R0[: fd.END_DAYS].std() > R0[-fd.END_DAYS :].std(),
        "constant": np.ptp(settled) < FLAT * np.ptp(R0),
        "too-large": abs(with_large_N) > largest,
        "reasonable": smallest <= median <= largest,
    }


def every_order(cases: pd.DataFrame) -> pd.DataFrame:
    """The remarks, in a row for each choice of three among the reported counts and three more."""
    six = cases[REPORTED].assign(
        active=counts.active(cases),
        removed=counts.removed(cases),
        living=cases.confirmed - cases.deaths,
    )
    orders = list(permutations(six.columns, 3))
    rows = [remarks(six[list(order)].set_axis(["S", "I", "R"], axis=1)) for order in orders]
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(orders, names=["S", "I", "R"]))
