"""Distributions of days: from one infection to the next, and from infection to its report."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv

from wabah.core.arrays import Array
from wabah.core.errors import InputError
from wabah.core.notes import tell
from wabah.core.rules import Rule
from wabah.rt.diseases import COVID

GENERATION, GENERATION_SOURCE = COVID.interval, COVID.source  # mean and SD in days
DELAY = COVID.delay  # mean and SD of the days from infection to report: our assumption


def gamma_days(mean: float, sd: float, same_day: bool = True) -> Array:
    """A gamma distribution in whole days, as weights from lag 0, with this `mean` and `sd`.

    With `same_day=False` lag 0 has no weight, as a serial interval needs: the distribution is then
    one day plus a gamma. The mean is exact. The SD is as near as whole days allow.
    """
    first = 0 if same_day else 1
    what = "delay" if same_day else "interval"
    mean = Rule(float, first, 100).check(f"The mean {what}", mean) - first
    sd = Rule(float, 0.01, 50).check(f"The SD of the {what}", sd)
    if mean == 0:
        return np.r_[np.zeros(first), 1.0]
    variance = max(sd**2 - 1 / 6, sd**2 / 4)  # sharing between two days adds a sixth
    shape = mean**2 / variance
    scale = variance / mean
    last = np.ceil(min(gammaincinv(shape + 1, 1 - 1e-4) * scale, 365))
    # Each moment is shared between the two days around it, which is a second difference of this.
    edges = np.arange(-1, last + 2).clip(0)
    area = edges * gammainc(shape, edges / scale) - mean * gammainc(shape + 1, edges / scale)
    weights = np.diff(area, 2).clip(0)
    weights /= weights.sum()
    lags = np.arange(last + 1)
    offsets = lags - weights @ lags
    spread = weights @ offsets**2
    if spread > 1e-9:  # make up for the tail that was cut off
        weights *= 1 + (mean - weights @ lags) * offsets / spread
    return np.r_[np.zeros(first), weights]


def checked(name: str, given: Any, same_day: bool) -> Array:
    """A user's weights, scaled to add up to 1."""
    weights = np.asarray(pd.to_numeric(np.ravel(given), errors="coerce"), float)
    sound = np.ndim(given) > 0 and np.isfinite(weights).all() and (weights >= 0).all()
    if sound and weights.any() and (same_day or weights[0] == 0):
        if len(weights) <= 2 and weights[0] > 1:
            doubt = f"{name} takes weights. For a mean and an SD, give wabah.gamma_days(mean, sd)."
            if (weights % 1).any() and weights.sum() != 100:  # neither tallies nor percentages
                raise InputError(doubt)
            tell(f"{doubt} As it stands, {given} means a day at most.")
        return weights / weights.sum()
    first = "" if same_day else "the first 0, "
    option = "" if same_day else ", same_day=False"
    raise InputError(
        f"{name} must be weights for the lags 0, 1, 2, ... days: {first}none negative, and not "
        f"all 0. For example [0, 0.2, 0.5, 0.3], or wabah.gamma_days(5, 2{option})."
    )


def or_usual(serial_interval: Any, delay: Any) -> tuple[Array, Array]:
    """Both, `checked`. One that is None is COVID-19's."""
    if serial_interval is None:
        serial_interval = gamma_days(*GENERATION, same_day=False)
    interval = checked("serial_interval", serial_interval, same_day=False)
    return interval, checked("delay", gamma_days(*DELAY) if delay is None else delay, same_day=True)


def trimmed(weights: Array) -> Array:
    """Without the last thousandth, which would cost much time and change nothing."""
    kept = weights[: np.searchsorted(weights.cumsum(), 0.999) + 1]
    return kept / kept.sum()


def growth_rate(rt: Array, weights: Array) -> Array:
    """The daily growth rate r that goes with Rt, by Euler and Lotka: 1 / Rt = sum w_k e^(-r k)."""
    rates = np.linspace(-1.5, 3, 901)
    log_rt = -np.log(np.exp(-np.outer(rates, np.arange(len(weights)))) @ weights)
    return np.interp(np.log(rt), log_rt, rates)
