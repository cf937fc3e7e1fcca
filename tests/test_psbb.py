from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import psbb, psbb_fit
from wabah.audit import theorems
from wabah.core.errors import InputError
from wabah.papers.psbb import lesson

M = psbb.Parameters()
START = psbb.initial_state(78000, 8.7e6, 3)


def test_the_printed_reproduction_numbers():
    assert round(psbb.reproduction_number(M), 3) == 1.658
    assert round(psbb.reproduction_number(replace(M, p=0.662)), 2) == 1.40


@pytest.mark.parametrize("seed", range(10))
def test_formula_7_and_the_balance_of_people_hold_for_any_rates(seed):
    rng = np.random.default_rng(seed)
    m = psbb.Parameters(*(value * rng.uniform(0.5, 1.5) for value in vars(M).values()))
    assert psbb.next_generation_number(m) == approx(psbb.reproduction_number(m), rel=1e-7)
    state = rng.uniform(0, 1e5, 6)
    assert psbb.derivatives(state, m).sum() == approx(
        m.Lambda - m.mu * state.sum() - m.d * state[4]
    )
    assert psbb.derivatives(psbb.equilibrium(m), m) == approx(np.zeros(6), abs=1e-6)


def test_the_first_peak_predicts_the_second():
    state = psbb_fit.recover_initial_state(M, 27300, 86)
    assert psbb.peak(psbb.simulate(M, state, 200).I) == approx((86, 27300))
    day, height = psbb.peak(psbb.simulate(M, state, 200, 0.662).I)
    assert (round(day), round(height)) == (102, 9035)


def test_p_changes_on_its_day_and_not_before():
    same, switched = psbb.simulate(M, START, 60), psbb.simulate(M, START, 60, 0.9, 39)
    assert switched.loc[:39].to_numpy() == approx(same.loc[:39].to_numpy(), rel=1e-7)
    assert switched.I[40] < 0.99 * same.I[40]


def test_a_long_run_ends_at_the_equilibrium():
    assert psbb.simulate(M, START, 100_000).I.iloc[-1] == approx(psbb.equilibrium(M)[4], rel=1e-4)


def test_theorem_2_needs_c_to_be_zero():
    assert not theorems.psbb_threshold_holds(M)
    assert theorems.psbb_threshold_holds(replace(M, c=0))
    assert psbb.equilibrium(replace(M, c=0, p=0.9))[4] == 0


def test_the_critical_efficacy_and_the_indices_match_formula_7():
    assert psbb.reproduction_number(replace(M, p=psbb.critical_efficacy(M))) == approx(1)
    indices = psbb_fit.sensitivity(M)
    assert [indices.beta, indices.sigma, indices.d] == approx(
        [1, 0, -M.d / (M.mu + M.nu + M.d)], abs=1e-6
    )


def test_fits_recover_a_simulated_truth():
    true = replace(M, Lambda=M.mu * 2e5, beta=8e-5)
    state = psbb.initial_state(3000, 2e5 - 3005, 5)
    active = psbb.simulate(true, state, 70, 0.75, 30).I
    found = psbb_fit.calibrate(M, active, 2e5, 30)
    assert [found.parameters.beta, found.state[0], found.p_after] == approx(
        [8e-5, 3000, 0.75], rel=1e-3
    )
    rng = np.random.default_rng(0)
    p, low, high = psbb_fit.fit_efficacy(true, state, rng.poisson(active), 30, rng)
    assert low <= p <= high and p == approx(0.75, abs=0.005)


def test_the_map_has_the_peaks_of_runs_made_one_by_one():
    efficacies, days = [0.3, 0.66, 1], [1, 40, 75, 100]  # the horizon cuts some waves short
    peaks = psbb_fit.peak_map(M, START, efficacies, days, horizon=80)
    one_by_one = [[psbb.simulate(M, START, 80, p, d).I.max() for d in days] for p in efficacies]
    assert peaks.to_numpy() == approx(np.array(one_by_one), rel=1e-7)


def test_the_map_holds_at_the_fastest_transmission_that_the_notebook_allows():
    m, efficacies, days = replace(M, beta=1e-3), [0.6, 0.8, 1], [1, 2]
    peaks = psbb_fit.peak_map(m, START, efficacies, days, horizon=30)
    one_by_one = [[psbb.simulate(m, START, 30, p, d).I.max() for d in days] for p in efficacies]
    assert peaks.to_numpy() == approx(np.array(one_by_one), rel=1e-6)


def test_the_totals_account_for_everyone():
    m = replace(M, Lambda=0, mu=0)
    run = psbb.simulate(m, START, 400, 0.662)
    end = psbb.totals(m, run).iloc[-1]
    assert end.deaths == approx(START.sum() - run.iloc[-1].sum(), rel=1e-4)
    assert end.deaths / end.confirmed == approx(m.d / (m.d + m.nu), rel=1e-4)
    travel_only = psbb.simulate(replace(m, beta=0), START, 400)
    travellers = START[0] * m.c / (m.c + m.alpha)
    confirmed = 3 + travellers * m.sigma / (m.sigma + m.omega)
    assert psbb.totals(m, travel_only).confirmed.iloc[-1] == approx(confirmed, rel=0.02)


def test_p_is_not_fitted_to_two_days():
    with pytest.raises(InputError, match="three days"):
        psbb_fit.fit_efficacy(M, START, np.ones(41), 39)


def test_p_is_unknown_if_nobody_keeps_their_distance():
    m = replace(M, alpha=0)
    state = psbb.initial_state(3e6, 0, 3)
    assert psbb.critical_efficacy(m, state) == -np.inf
    assert psbb_fit.fit_efficacy(m, state, np.arange(1, 51), 39)[1:] == (0, 1)


def test_scenarios_are_drawn_from_where_they_part():
    runs = {p: psbb.simulate(M, START, 60, p).I for p in (0.6, 0.7)}
    drawn = lesson.branching(runs, 0.6, 39)
    assert (drawn[0.6].index[0], drawn[0.7].index[0]) == (1, 39)


def test_a_run_that_is_still_rising_has_no_peak():
    rising, wave = psbb.simulate(M, START, 60).I, psbb.simulate(M, START, 200).I
    table = lesson.peaks({"rising": rising, "wave": wave}, pd.Timestamp("2020-03-03"))
    assert table.date.tolist() == ["still rising", "27 May 2020"]
    assert "choice, the number ill is still rising on day 60" in lesson.compare_peaks(rising, wave)


def test_a_run_that_is_still_falling_has_no_low_point():
    run = psbb.simulate(M, START, 600, 0.662).I
    assert lesson.low_point(run.loc[102:]) == "I is lowest near day 430, at 15."
    assert lesson.low_point(run.loc[102:273]) == "I is still falling on day 273, at 40."


def test_no_best_p_is_named_if_the_counts_allow_any(monkeypatch):
    said = []
    monkeypatch.setattr(lesson, "say", said.append)
    lesson.say_efficacy(M, START, 0, 1)
    lesson.say_efficacy(M, START, 0.5, 0.7)
    assert ["The best p" in sentence for sentence in said] == [False, True]


def test_growth_stops_at_the_efficacy_for_the_day_and_not_that_for_e0():
    state = psbb.simulate(M, START, 39).iloc[-1]
    p = psbb.critical_efficacy(M, state)
    assert (round(p, 3), round(psbb.critical_efficacy(M), 3)) == (0.714, 0.759)
    below, above = (psbb.simulate(M, START, 50, p + step).I for step in (-0.003, 0.003))
    assert below[50] > below[46] and above[50] < above[46]


@pytest.mark.parametrize("off", [0.8, 1.25])
@pytest.mark.parametrize("noise", ["a walk", "independent"])
def test_the_fitted_p_is_not_biased_by_a_start_that_is_off(off, noise):
    rng = np.random.default_rng(1)
    true = psbb.simulate(M, psbb.initial_state(78000 * off, 8.7e6, 3), 50, 0.66).I.to_numpy()
    fits = []
    for _ in range(20):
        steps = rng.normal(0, 0.4, 50)  # on the square-root scale
        errors = steps if noise == "independent" else np.r_[np.zeros(38), steps[38:].cumsum()]
        fits.append(psbb_fit.fit_efficacy(M, START, (np.sqrt(true) + errors) ** 2, 39))
    p, low, high = np.transpose(fits)
    assert p.mean() == approx(0.66, abs=0.003) and low.min() > 0.6
    assert np.sum((low <= 0.66) & (high >= 0.66)) >= 17
