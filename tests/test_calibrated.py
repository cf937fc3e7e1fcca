"""The calibrated filter's quick arithmetic, against the same sums done one number at a time."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from wabah.rt import calibrated, filter_bank
from wabah.rt.calibrated import fading_sum, fading_sum_backwards


def test_fading_sums_are_geometric_series():
    halves = 2 - 0.5 ** np.arange(8)
    assert fading_sum(np.ones(8), 0.5) == approx(halves)
    assert fading_sum_backwards(np.ones(8), 0.5) == approx(halves[::-1])
    assert fading_sum_backwards(np.array([1.0, 2, 4]), np.array([0.5, 0.25, 9])) == approx(
        [2.5, 3, 4]
    )


@pytest.mark.parametrize("which", [0, 37, 88, 149])
def test_a_filter_of_the_bank_equals_a_textbook_mixture_filter(which):
    infections = np.array([5.0, 30, 28, 0, 90, 35, 0, 33])
    at_one = np.array([0, 20, 22, 0.05, 24, 30, 31, 29])
    cleared, factors = np.linspace(0, 5, 8), np.linspace(0.7, 1.3, 8)
    found = np.array(filter_bank.run(infections, at_one, cleared, factors))[..., which]

    drift, clump, noise = (
        grid[which] for grid in (filter_bank.DRIFT, filter_bank.CLUMP, filter_bank.NOISE)
    )
    mean, variance, level = 1.5, 1.0, 1.5
    for day in range(1, 8):
        level = 0.8 * level + 0.2 * max(mean, 0.5)
        prior = variance + level * np.array([drift**2, drift**2 + 0.4**2])
        if at_one[day] < 0.1:
            variance = min(prior[0], 1)
            assert found[:, day] == approx([mean, variance, 1 / prior[0], 0])
            continue
        factor = factors[day] if filter_bank.WEEKDAYS[which] else 1
        H = at_one[day] * factor  # the count is H Rt, with the variance R
        R = clump * (H * level + cleared[day]) + (noise * H * level) ** 2 / factor
        joint = [0.995, 0.005] * norm.pdf(infections[day], H * mean, np.sqrt(H**2 * prior + R))
        chances = joint / joint.sum()
        variances = 1 / (1 / prior + H**2 / R)
        means = variances * (mean / prior + H * infections[day] / R)
        variance = chances @ (variances + means**2) - (chances @ means) ** 2
        mean = max(chances @ means, np.sqrt(variance))
        log_likelihood = np.log(joint.sum() * np.sqrt(2 * np.pi))
        assert found[:, day] == approx([mean, variance, chances @ (1 / prior), log_likelihood])


def test_the_backward_pass_gives_a_random_walks_exact_posterior():
    seen, noise, step = np.array([2.0, 2.4, 1.9, 3.0, 2.7]), 0.04, 0.01
    mean, variance, rows = seen[0], noise, [(seen[0], noise, 1, 0)]
    for value in seen[1:]:
        prior = variance + step
        variance = 1 / (1 / prior + 1 / noise)
        mean = variance * (mean / prior + value / noise)
        rows.append((mean, variance, 1 / prior, 0))
    smoothed = calibrated.Bank(pd.RangeIndex(5), *np.transpose(rows)[..., None]).smoothed()

    steps = np.diff(np.eye(5), axis=0)
    covariance = np.linalg.inv(np.eye(5) / noise + steps.T @ steps / step)
    assert smoothed.rt.to_numpy() == approx(covariance @ seen / noise)
    width = (smoothed.upper - smoothed.lower).to_numpy()
    assert width == approx(2 * 1.96 * np.sqrt(np.diag(covariance)), rel=0.002)


def test_filters_are_weighted_by_evidence_that_halves_in_a_month():
    log_likelihood = np.zeros((61, 2))
    log_likelihood[30, 0] = np.log(9)  # the odds for the first filter: 9 today, 3 a month away
    means, variances = np.tile([2.0, 3.0], (61, 1)), np.full((61, 2), 0.01)
    bank = calibrated.Bank(pd.RangeIndex(61), means, variances, 0 * means, log_likelihood)
    assert bank.filtered().rt[[0, 30, 60]].tolist() == approx([2.5, 2.1, 2.25])
    assert bank.smoothed().rt[[0, 30, 60]].tolist() == approx([2.25, 2.1, 2.25])
    first = bank.filtered().iloc[0]  # the filters' disagreement widens the band
    assert first.upper - first.lower == approx(2 * 1.96 * np.sqrt(0.01 + 0.5**2), rel=0.01)
