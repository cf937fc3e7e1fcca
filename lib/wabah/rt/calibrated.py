"""A daily Kalman filter and smoother for the SPIR model's beta, with nothing to tune.

Add equations 14 and 15. With epsilon = gamma, the pool X = I + P obeys
dX/dt = (beta S / N - 1 / T_i) X, so a day's infections have the mean Rt X / T_i, where
Rt = beta S T_i / N is the state. It drifts as a random walk, with a rare jump. I is rebuilt from
confirmed cases, unless the reported recoveries have kept pace with the model so far.

One filter runs for each point of a grid of variances (see `filter_bank`), and each day they are
weighted by their recent likelihood. So the filter uses no later data, not even for its variances.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import softmax

from wabah.core import counts
from wabah.core.arrays import Array
from wabah.rt import filter_bank
from wabah.rt.cori import WEEK, gamma_band, new_cases
from wabah.spir import INFECTIOUS_DAYS

# Reporting changes over the months, so evidence on the variances and the weekdays fades.
HALF_LIFE = 30  # days
DAY_KEPT = 0.5 ** (1 / HALF_LIFE)
WEEK_KEPT = 0.9
EVEN_CASES = 10  # added to each weekday's counts, so that a handful of cases makes no pattern
LOWEST_FACTOR = 0.02
STRAY = 3.5  # standard deviations, beyond which recoveries no longer count as following the model


def fading_sum(daily: Array, kept: float | Array) -> Array:
    """Down the rows, total[t] = daily[t] + kept[t] * total[t - 1]. `kept` may be one number."""
    total = np.array(daily, float)
    shares = np.broadcast_to(kept, total.shape)
    for day in range(1, len(total)):
        total[day] += shares[day] * total[day - 1]
    return total


def fading_sum_backwards(daily: Array, kept: float | Array) -> Array:
    """Up the rows, total[t] = daily[t] + kept[t] * total[t + 1]."""
    return fading_sum(daily[::-1], np.broadcast_to(kept, daily.shape)[::-1])[::-1]


def _two_day_mean(daily: Array) -> Array:
    """The mean of each day and the day before. The first day keeps its own value."""
    yesterday = np.append(daily[0], daily[:-1])
    return (yesterday + daily) / 2


def pool(confirmed: pd.Series, infectious_days: float) -> pd.DataFrame:
    """Each day's new cases, and how many are still infectious and how many left, by the model."""
    new, before = new_cases(confirmed, infectious_days)
    staying = np.exp(-1 / infectious_days)
    entering = new * infectious_days * (1 - staying)
    entering[0] = before * infectious_days if before else new[0]
    active = fading_sum(entering, staying)
    leaving = new - np.diff(active, prepend=active[0])
    return pd.DataFrame({"new": new, "active": active, "leaving": leaving}, confirmed.index)


def _due_to_leave(cases: pd.DataFrame, modelled: pd.DataFrame, infectious_days: float) -> Array:
    """I / T_i: from reported active cases until they stray from the model, then from the model.

    In a small outbreak, chance moves the true I well away from the modelled one, and prompt
    recoveries say where it is. Late ones soon stray further than chance would take them.
    """
    confirmed = cases["confirmed"]
    modelled_active = modelled["active"].to_numpy()
    modelled_leaving = modelled["leaving"].to_numpy()
    opens_midway = modelled_active[0] != confirmed.iloc[0]
    if "recovered" not in cases or opens_midway:
        return modelled_leaving
    removed = counts.removed(cases).to_numpy(float)
    active = confirmed.to_numpy(float) - removed
    due = _two_day_mean(active) / infectious_days
    due[0] = 0
    due_so_far = due.cumsum()

    # A case still active with chance p adds p - p^2 to the variance, and p^2 fades twice as fast.
    fading_twice_as_fast = pool(confirmed, infectious_days / 2)["active"].to_numpy()
    active_variance = np.maximum(modelled_active - fading_twice_as_fast, 1)
    active_strays = (active - modelled_active) ** 2 > STRAY**2 * active_variance
    removed_strays = (removed - due_so_far) ** 2 > STRAY**2 * (due_so_far + 1)
    has_strayed = np.logical_or.accumulate(active_strays | removed_strays)
    return np.where(has_strayed, modelled_leaving, due)


def _weekday_factors(new: Array) -> Array:
    """How far each day's weekday has run above or below its week, in earlier weeks only."""
    new = np.maximum(new, 0)
    new[0] = np.nan  # the first is a total
    typical = pd.Series(new).rolling(WEEK, center=True).mean().to_numpy()
    known = ~np.isnan(typical)

    def in_earlier_weeks(daily: Array) -> Array:
        weeks = np.zeros((len(daily) // WEEK + 2, WEEK))
        weeks.flat[WEEK : WEEK + len(daily)] = np.where(known, daily, 0)  # each a week later
        return fading_sum(weeks, WEEK_KEPT).ravel()[: len(daily)] + EVEN_CASES

    return np.maximum(in_earlier_weeks(new) / in_earlier_weeks(typical), LOWEST_FACTOR)


@dataclass(frozen=True)
class Bank:
    """Every filter of the grid on every day: arrays of (days, filters)."""

    days: pd.Index
    mean: Array
    variance: Array
    prior_precision: Array
    log_likelihood: Array  # of each day

    def filtered(self) -> pd.DataFrame:
        """Rt on each day, as it could be known on that day."""
        return self._mix(self.mean, self.variance, fading_sum(self.log_likelihood, DAY_KEPT))

    def smoothed(self) -> pd.DataFrame:
        """Rt in hindsight, by the backward pass of Rauch, Tung and Striebel."""
        gain = np.zeros_like(self.mean)  # the last day has no hindsight
        gain[:-1] = self.variance[:-1] * self.prior_precision[1:]
        mean = fading_sum_backwards((1 - gain) * self.mean, gain)
        variance = fading_sum_backwards((1 - gain) * self.variance, gain**2)
        evidence = fading_sum(self.log_likelihood, DAY_KEPT)
        evidence += fading_sum_backwards(self.log_likelihood, DAY_KEPT)
        evidence -= self.log_likelihood  # both sums have the day itself
        return self._mix(mean, variance, evidence)

    def _mix(self, means: Array, variances: Array, evidence: Array) -> pd.DataFrame:
        """The gamma distribution with the mean and variance of the weighted filters."""
        weights = softmax(evidence, axis=1)
        mean = np.vecdot(weights, means)
        between_filters = np.vecdot(weights, (means - mean[:, None]) ** 2)
        variance = np.vecdot(weights, variances) + between_filters
        mean = np.maximum(mean, np.sqrt(variance))  # or the gamma would pile up at zero
        scale = variance / mean
        return gamma_band(pd.Series(mean / scale, self.days), pd.Series(scale, self.days))


def run(cases: pd.DataFrame, infectious_days: float = INFECTIOUS_DAYS) -> Bank:
    """Run the filters over `confirmed`, and over `probable` if it is there."""
    modelled = pool(cases["confirmed"], infectious_days)
    P = cases["probable"].to_numpy(float) if "probable" in cases else np.zeros(len(cases))
    cleared = _two_day_mean(P) / infectious_days  # (epsilon + mu_2) P
    infections = modelled["new"].to_numpy() + np.diff(P, prepend=P[0]) + cleared
    at_one = _due_to_leave(cases, modelled, infectious_days) + cleared
    arrays = filter_bank.run(infections, at_one, cleared, _weekday_factors(infections))
    return Bank(cases.index, *arrays)
