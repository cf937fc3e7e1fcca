import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from wabah import InputError
from wabah import finite_difference as fd
from wabah.cases import public
from wabah.core import counts, paths
from wabah.papers.finite_difference import lesson
from wabah.show.panels import PROVISIONAL, rt_panel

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


def test_uneven_gaps_against_a_closed_form():
    """With S near N, I grows as e^(rt), and a step of dt is (e^(r dt) - 1) / (r dt) too high."""
    beta, gamma, t, people = 0.13, 0.1, np.array([0, 1, 6, 8, 36, 43]), 1e9
    r = beta - gamma
    I = 50 * np.exp(r * t)
    R = gamma / r * (I - 50)
    sir = pd.DataFrame(
        {"S": people - I - R, "I": I, "R": R}, pd.Timestamp("2020") + pd.to_timedelta(t, "D")
    )
    bias = np.expm1(r * np.diff(t)) / (r * np.diff(t))
    for method in (fd.by_formulas, fd.by_least_squares):
        expected = np.column_stack([beta * bias, gamma * bias, np.full(5, beta / gamma)])
        assert method(sir, people, uneven=True).to_numpy() == approx(expected, rel=1e-5)


def test_salatigas_rows_are_sourced_and_add_up():
    rows = pd.read_csv(paths.SALATIGA, index_col="date", parse_dates=True)
    assert len(rows) == 48 and rows.url.str.startswith("http").all()
    cases = public.salatiga()
    stated = rows.active.reindex(cases.index).dropna()
    assert (counts.active(cases)[stated.index] == stated).all() and (cases.diff()[1:] >= 0).all(
        axis=None
    )


def test_each_reading_of_the_infected():
    cases = pd.DataFrame({"confirmed": [100], "recovered": [30], "deaths": [5]})
    rows = [fd.compartments(cases, 1000, i).iloc[0].tolist() for i in lesson.READINGS]
    assert rows == [[900, 65, 35], [875, 95, 30], [865, 100, 35]]


def test_a_step_from_no_infected_is_left_out(sir):
    sir.iloc[10, 1] = 0
    assert fd.by_formulas(sir, N).index.equals(sir.index[1:].delete(10))


def test_the_ends_are_counted_from_the_known_values():
    series = pd.Series([np.nan, np.nan, 9, np.nan, 7, 5, 3, 2, 1, np.nan])
    assert fd.first_and_last(series, 3) == (8, 2)
    assert fd.first_and_last(series, 20) == (7, 2.5)  # seven rows are cut into two fours
    assert np.isnan(fd.first_and_last(series[:2])).all()


def test_pooling_gives_new_cases_over_removals_with_jeffreys_interval():
    cases = pd.DataFrame({"confirmed": [50, 60, 90, 95], "recovered": [0, 4, 20, 20]})
    pooled = fd.windowed(cases, window=2, min_removed=17)
    share = stats.beta(40.5, 20.5).ppf([0.025, 0.975])
    assert pooled.iloc[2].tolist() == approx([2, *(share / (1 - share))])
    assert pooled.iloc[3].isna().all()  # 16 removals are too few


def test_with_no_new_cases_the_interval_reaches_down_to_zero():
    cases = pd.DataFrame({"confirmed": [50, 50], "recovered": [0, 20]})
    assert fd.windowed(cases, window=1).iloc[1][["rt", "lower"]].tolist() == [0, 0]


def test_a_figures_strokes_are_the_medians_of_its_table(capsys):
    days = pd.to_datetime(["2020-05-01", "2020-05-02", "2020-05-03", "2020-05-31", "2020-06-30"])
    rates = pd.DataFrame({"R0": [9, 8, 7, 3, 1.5]}, days)
    strokes = lesson.rate_panel(rates.R0).lines[lesson.MEDIANS]
    assert strokes.value_counts().to_dict() == {3: 20, 1.5: 20}
    lesson.ends(rates)
    shown = capsys.readouterr().out
    assert "3.00" in shown and "1.50" in shown


def test_a_second_scale_undoes_the_wrong_population(sir):
    rates = fd.by_least_squares(sir, 1000)
    panel = lesson.rate_panel(rates.R0, rescale=N / 1000)
    assert rates.R0.to_numpy() * panel.right[1] == approx(BETA / GAMMA)
    assert list(panel.levels.values()) == [1000 / N]
    assert lesson.rate_panel(rates.gamma, rescale=N / 1000).right is None


def test_a_town_with_no_usable_step_has_an_empty_panel(sir):
    with pytest.warns(UserWarning, match="no step"):
        rates = fd.by_least_squares(sir[:0], N, uneven=True)
    assert lesson.rate_panel(rates.R0).lines[lesson.MEDIANS].empty


def test_the_provisional_days_are_marked():
    rt = pd.DataFrame({"rt": 1.0, "provisional": [False, False, True, True]})
    assert rt_panel({"renewal": rt}).marks == {PROVISIONAL: (2, 3)}
