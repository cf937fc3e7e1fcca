import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import InputError
from wabah import finite_difference as fd
from wabah.cases import public

N = 1e5
BETA, GAMMA = np.linspace(0.4, 0.1, 30), np.linspace(0.05, 0.15, 30)


@pytest.fixture
def sir():
    rows = [np.array([N - 60, 50, 10])]
    for beta, gamma in zip(BETA, GAMMA, strict=True):
        S, I, _ = rows[-1]
        rows.append(rows[-1] + [-beta * S * I / N, beta * S * I / N - gamma * I, gamma * I])
    return pd.DataFrame(rows, pd.date_range("2020-03-01", periods=31), list("SIR"))


@pytest.mark.parametrize("method", [fd.by_formulas, fd.by_least_squares])
def test_the_rates_of_a_known_outbreak_come_back(sir, method):
    rates = method(sir, N)
    assert rates.to_numpy() == approx(np.column_stack([BETA, GAMMA, BETA / GAMMA]))
    assert rates.index.equals(sir.index[1:])


def test_n_only_rescales_beta(sir):
    assert fd.by_least_squares(sir).beta.to_numpy() == approx(BETA / N)
    assert fd.by_least_squares(sir, 1000).gamma.to_numpy() == approx(GAMMA)


def test_the_misprint_gives_minus_one(sir):
    assert fd.by_least_squares(sir, N, misprint=True).R0.iloc[0] == approx(-1, abs=0.01)


def test_no_step_spans_a_dropped_row(sir):
    sir.iloc[10, 1] = 0
    rates = fd.by_least_squares(fd.drop_zero_rows(sir), N)
    assert rates.beta.to_numpy() == approx(np.delete(BETA, [9, 10]))


def test_a_day_with_no_removals_has_no_ratio():
    cases = pd.DataFrame(
        {"confirmed": [10, 13, 13], "recovered": [1, 1, 3]}, pd.date_range("2020", periods=3)
    )
    rates = fd.by_least_squares(fd.compartments(cases, N, "active"), 1000)
    assert np.isnan(rates.R0.iloc[0]) and rates.R0.iloc[1] == 0
    with pytest.raises(InputError, match="'active' or 'cumulative'"):
        fd.compartments(cases, N, "total")


@pytest.mark.public
def test_jakartas_means():
    cases = public.bulletin("Jakarta")["2020-09-06":"2020-11-06"]
    twice, once = (
        fd.by_formulas(fd.compartments(cases, 10.57e6, i), 10.57e6)
        for i in ("cumulative", "active")
    )
    means = [twice.beta.mean(), twice.gamma.mean(), fd.ratio_of_means(twice)]
    assert means == approx([0.029027, 0.014349, 2.023], rel=0.0082)  # as printed
    assert means == approx([0.028791, 0.014242, 2.0216], rel=5e-5)
    assert fd.ratio_of_means(once) == approx(0.958, abs=5e-4)
