import numpy as np
import pandas as pd
from pytest import approx

from wabah import spir
from wabah.core import paths
from wabah.rt import examples, scores, simulate

M = spir.Parameters(1e8)


def test_simulated_outbreaks_grow_as_the_closed_forms_say():
    rng = np.random.default_rng(0)
    [cases] = simulate.outbreaks(np.full(25, 1.5), M, rng, infected=50_000, probable=50_000)
    last = spir.compartments(cases, M.N).iloc[-1]
    assert approx(100_000 * np.exp(0.5 * 24 / 12), rel=0.02) == last.I + last.P
    assert approx(50_000 * np.exp((1.5 - 2 + M.cfr) * 24 / 12), rel=0.04) == last.P
    [cases] = simulate.outbreaks(np.ones(40), M, rng, infected=90_000, latent_days=3)
    assert cases.confirmed.diff().mean() == approx(10_000, rel=0.02)


def test_messy_reporting_delays_cases_and_loses_none():
    rng = np.random.default_rng(0)
    [clean] = simulate.outbreaks(np.ones(60), M, rng, infected=5000)
    messy = simulate.messy(clean, rng)
    midweek = clean.index.day_of_week == 2
    assert messy.confirmed[midweek].equals(clean.confirmed[midweek])
    assert (messy.confirmed < clean.confirmed).any() and messy.recovered.nunique() == 5


def test_scores_of_an_estimate_that_is_three_days_late():
    truth = scores.schedule({30: 1.5, 50: 0.55, 80: 0.55, 100: 1.5})
    late = pd.Series(truth).shift(3)
    estimate = pd.DataFrame({"rt": late, "lower": late - 0.01, "upper": late + 0.01})
    found = scores.score(estimate, estimate, truth)
    assert found["lag"] == 3 and found["error"] == approx(2 * 3 * 0.95)
    assert found["days"] - found["covered"] == 2 * 22
    assert scores.crossing_lag(np.full(150, np.nan), truth) == scores.LATEST


def test_days_in_a_row():
    assert scores.days_in_a_row(pd.Series([True, True, False, True])).tolist() == [1, 2, 0, 1]


def test_the_examples_are_what_their_seed_gives():
    assert {
        path.name: path.read_text() for path in paths.EXAMPLES.glob("*.csv")
    } == examples.files()
