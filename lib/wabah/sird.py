"""The earlier filter of the SPIR paper's first author, which knows no probable cases.

A state is (S, I, R, D, C, Rt), where D is the dead and C the day's new cases. The model, its noise
and its start are those of his repository agusisma/covid19. The infectious times and the mean of
five days are the SPIR paper's: they are calibrated, since they match the curve that it stores.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wabah import kalman, spir
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.rules import checked

Q_F = np.diag([10, 10, 10, 10, 5, 0.2])
R_F = np.array([100.0, 10, 10, 5, 1])
START_VARIANCE = 1000
MEAN_OF_STEPS = 300


@checked(m=spir.MODEL, spread=spir.ANY_SPREAD)
def estimate(
    series: Sequence[pd.DataFrame], m: spir.Parameters, spread: float = spir.SPREAD
) -> list[pd.DataFrame]:
    """Rt and its range over three infectious times, for each frame of cases, in one batch.

    The fatality rate is not that of `m`, but the share of deaths on a frame's last day.
    """
    observed = np.dstack([_observed(cases, m.N) for cases in series]).repeat(3, axis=-1)
    start = np.tile([[m.N - 1.0], [1], [0], [0], [1], [0]], observed.shape[-1])
    _, I, R, D, _ = observed[-1]
    advance = _stepper(spir.three_runs_each(m, len(series), spread), cfr=D / (I + R + D))
    states = np.array(list(kalman.states(advance, start, START_VARIANCE, observed, Q_F, R_F)))

    by_step = pd.DataFrame(states[:, -1] * states[:, 0] / m.N)
    by_step = by_step.rolling(MEAN_OF_STEPS, min_periods=1).sum() / MEAN_OF_STEPS
    daily = by_step.iloc[spir.daily_readings(len(observed))].set_axis(series[0].index)
    five, three = (daily.rolling(days, center=True).mean() for days in (5, 3))
    return spir.means_and_ranges(five.fillna(three).fillna(daily))  # fewer days at the two ends


def _observed(cases: pd.DataFrame, N: float | Array) -> Array:
    total, new = cases["confirmed"], np.diff(cases["confirmed"], prepend=0)
    return np.column_stack([N - total, counts.active(cases), cases[["recovered", "deaths"]], new])


def _stepper(m: spir.Parameters, cfr: Array) -> kalman.Stepper:
    leaving = np.ones_like(cfr) / m.infectious_days
    flows, infection = np.zeros((6, 6, len(cfr))), np.zeros((6, 6))
    flows[1:5, 1] = -leaving, (1 - cfr) * leaving, cfr * leaving, leaving  # from I to R, D and C
    flows[4, 4] = -1  # a case is new for a day
    infection[:2, 1] = -1, 1  # the active turn S into I
    return kalman.stepper(flows, infection, m.N * m.infectious_days)
