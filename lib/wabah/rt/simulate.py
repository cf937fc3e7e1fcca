"""Stochastic outbreaks with a known Rt, and the ways in which reporting spoils them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wabah import spir

STEPS = 8  # a day
WEEKDAY_SHARE = np.array([0.6, 1, 1, 1, 1, 0.8, 0.5])  # of waiting cases reported, Monday first


def outbreaks(
    rt: ArrayLike,
    m: spir.Parameters,
    rng: np.random.Generator,
    infected: int,
    probable: int = 0,
    latent_days: float = 0,
    runs: int = 1,
    first_day: str = "2020-03-02",
) -> list[pd.DataFrame]:
    """Draw outbreaks from the SPIR model, with beta set each day so that Rt is exactly `rt`.

    With `latent_days`, the infected wait that long on average before they infect and are
    confirmed, and are infectious for as much less: the mean generation interval stays the same.
    """
    rt, dt = np.asarray(rt, float), 1 / STEPS
    stay = float(m.infectious_days) - latent_days
    I, P = np.full(runs, infected), np.full(runs, probable)
    E = np.full(runs, round(infected * latent_days / stay))
    confirmed, recovered, dead = I.copy(), np.zeros(runs, int), np.zeros(runs, int)
    rows = [np.array([confirmed, recovered, dead, P])]
    for today in rt[1:]:
        for _ in range(STEPS):
            new_I, new_P = rng.poisson(today / stay * dt * np.array([I, P]))
            onset = rng.binomial(E, min(dt / latent_days, 1)) if latent_days else new_I
            leaving_P = rng.binomial(P, (m.kappa + m.epsilon + m.mu_2) * dt)
            positive = rng.binomial(leaving_P, m.kappa / (m.kappa + m.epsilon + m.mu_2))
            removed = rng.binomial(I, dt / stay)
            dying = rng.binomial(removed, m.cfr)
            E, P, I = E + new_I - onset, P + new_P - leaving_P, I + onset + positive - removed
            confirmed += onset + positive
            recovered += removed - dying
            dead += dying
        rows.append(np.array([confirmed, recovered, dead, P]))
    days = pd.date_range(first_day, periods=len(rt), name="date")
    names = ["confirmed", "recovered", "deaths", "probable"]
    return [pd.DataFrame(run, days, names, float) for run in np.transpose(rows, (2, 0, 1))]


def messy(cases: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Hold cases back around weekends, and report recoveries a week late and once a fortnight."""
    waiting, held = 0, [0]
    weekdays = pd.DatetimeIndex(cases.index).day_of_week
    for new, weekday in zip(cases["confirmed"].diff().iloc[1:], weekdays[1:], strict=True):
        waiting = rng.binomial(waiting + int(new), 1 - WEEKDAY_SHARE[weekday])
        held.append(waiting)
    batches = cases["recovered"].shift(7).where(np.arange(len(cases)) % 14 == 0)
    return cases.assign(confirmed=cases["confirmed"] - held, recovered=batches.ffill().fillna(0))
