"""How infectious the past cases are today, and Cori's estimator, which is built on that."""

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv

from wabah.core.arrays import Array
from wabah.reporting import faults

WEEK = faults.WEEK
MIN_TOTAL = 12  # cases so far: Cori et al.'s own rule
MIN_PRESSURE = 3  # cases expected in the window, were Rt 1
PRIOR_SHAPE, PRIOR_SCALE = 1, 5  # EpiEstim's default
INTERVAL_SPAN = 15  # mean intervals, after which next to nobody is still infectious


def exponential_interval(mean_days: float) -> Array:
    """The generation interval of the SIR and SPIR models in whole days, as weights from lag 0."""
    days = np.arange(round(INTERVAL_SPAN * mean_days))
    still_infectious = (1 - 1 / mean_days) ** days
    weights = np.append(0, still_infectious)
    return weights / weights.sum()


def new_cases(confirmed: pd.Series, mean_days: float) -> tuple[Array, float]:
    """Daily cases, and the daily cases assumed before the first day.

    The first total counts as that day's cases, unless the series opens in mid-epidemic: with a
    total of over twice what the next week's pace yields in a generation, or with daily counts
    that are at that pace from the first. Then the days before are taken to be like its first week.
    """
    new = np.diff(confirmed.to_numpy(float), prepend=0)
    pace = new[1 : WEEK + 1].mean()
    first_is_large = new[0] > max(2 * mean_days * pace, MIN_TOTAL)
    if first_is_large or faults.opens_midway(confirmed):
        new[0] = pace
        return new, float(pace)
    return new, 0.0


def pressure(confirmed: pd.Series, weights: Array) -> pd.DataFrame:
    """New cases; those expected at Rt = 1 (Cori's Lambda); and how many of these are assumed."""
    days = len(confirmed)
    mean_days = float(weights @ np.arange(len(weights)))
    new, before = new_cases(confirmed, mean_days)
    still_to_come = np.append(1 - weights.cumsum(), np.zeros(days))
    assumed = before * still_to_come[:days]
    expected = np.convolve(new, weights)[:days] + assumed
    return pd.DataFrame({"new": new, "expected": expected, "assumed": assumed}, confirmed.index)


def supported(confirmed: pd.Series, weights: Array, window: int = WEEK) -> pd.Series:
    """The days on which enough cases, reported rather than assumed, stand behind an estimate."""
    past = pressure(confirmed, weights)
    enough_infectious = _window_sums(past.expected, window) >= MIN_PRESSURE
    mostly_reported = past.assumed <= past.expected / 2
    return enough_infectious & mostly_reported & (confirmed >= MIN_TOTAL)


def _window_sums(daily: pd.Series, window: int) -> pd.Series:
    """Sums over each trailing window that leaves out the first day, which has no past."""
    return daily.iloc[1:].rolling(window).sum().reindex(daily.index)


def cori(confirmed: pd.Series, weights: Array, window: int = WEEK) -> pd.DataFrame:
    """The posterior of Cori et al. (2013) for each trailing window, dated at its last day."""
    past = pressure(confirmed, weights)
    shape = PRIOR_SHAPE + _window_sums(past.new, window)
    return gamma_band(shape, 1 / (1 / PRIOR_SCALE + _window_sums(past.expected, window)))


def gamma_band(shape: pd.Series, scale: pd.Series) -> pd.DataFrame:
    """The mean, the 95% band and the probability of Rt < 1, for a gamma-distributed Rt."""
    k, theta = np.asarray(shape, float), np.asarray(scale, float)
    band = {
        "rt": k * theta,
        "lower": gammaincinv(k, 0.025) * theta,
        "upper": gammaincinv(k, 0.975) * theta,
        "p_below_1": gammainc(k, 1 / theta),
    }
    return pd.DataFrame(band, shape.index)
