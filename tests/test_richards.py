import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from wabah import InputError, forecast, richards, richards_forecast
from wabah.cases import public
from wabah.cases.sources import fetch
from wabah.papers.richards import lesson
from wabah.richards import Curve
from wabah.richards_descent import descend_together, for_scipy

T = np.arange(60.0)


def counted(curve, days, seed, size=20):
    means = curve.daily(np.arange(days))
    new = np.random.default_rng(seed).negative_binomial(size, size / (size + means))
    return pd.Series(new.cumsum(), pd.date_range("2020-03-01", periods=days))


@pytest.mark.parametrize("alpha", [0, 1e-12, 0.4, 1, 5])
def test_the_curve_solves_the_ode(alpha):
    curve = Curve(8000, 0.12, alpha, 20)
    path = solve_ivp(
        lambda _, y: curve.slope(y), (0, 59), [curve(0)], t_eval=T, rtol=1e-10, atol=1e-14
    )
    assert path.y[0] == approx(curve(T), rel=1e-6)


def test_the_limits_are_the_logistic_and_gompertz_curves():
    assert Curve(100, 0.2, 1, 30)(T) == approx(100 / (1 + np.exp(-0.2 * (T - 30))))
    assert Curve(100, 0.1, 1e-15, 30)(T) == approx(100 * np.exp(-np.exp(-0.1 * (T - 30))), rel=1e-9)


@pytest.mark.filterwarnings("error")
def test_far_from_the_peak_nothing_overflows():
    for alpha in (0, 1e-9, 2):
        assert Curve(100, 5, alpha, 0)([-1e4, 1e4]).tolist() == [0, 100]


@pytest.mark.parametrize("seed", range(8))
def test_the_fit_finds_a_known_curve(seed):
    true = np.random.default_rng(seed).uniform([100, 0.1, 0.1, 15], [1e6, 0.5, 3, 45])
    found = richards.fit(T, Curve(*true)(T))
    assert [found.K, found.r, found.alpha, found.t_m] == approx(true, rel=1e-5)


@pytest.mark.parametrize("y", [[0, 0, 1, 1, 2], [0, 1, 2, 3, 3], [1, 2, np.nan, 4, 5], [1, 2, 3]])
def test_counts_that_cannot_be_fitted_are_refused(y):
    with pytest.raises(InputError):
        richards.fit(range(5), y)


def test_a_time_may_not_come_twice():
    with pytest.raises(InputError, match="rising order"):
        richards.fit([0, 1, 1, 2, 3], [1, 2, 3, 5, 8])


def test_nist_certified_values():
    y, x = np.loadtxt(fetch("nist_rat43.dat"), skiprows=60).T
    certified = np.loadtxt(fetch("nist_rat43.dat"), skiprows=40, max_rows=4, usecols=4)
    c = richards.fit(x, y)
    assert [c.K, np.log(c.alpha) + c.r * c.t_m, c.r, c.alpha] == approx(certified, rel=1e-7)


def fitted(country):
    y = public.who()[country][:"2020-03-12"]
    curve = richards.fit(range(len(y)), y)
    return curve, curve.rmse(range(len(y)), y)


@pytest.mark.parametrize(
    "country, printed",
    [
        ("China", [82000, 1.017, 20.41, 2940.85]),
        ("Iran", [12860, 0.182, 46.49, 67.48]),
        ("South Korea", [8495, 0.41, 40.12, 51.77]),
    ],
)
def test_table_1(country, printed):
    curve, rmse = fitted(country)
    assert [curve.K, curve.alpha, curve.t_m, rmse] == approx(printed, rel=1e-3)
    assert round(curve.r, 1) == 0.2


def test_the_projection_is_the_papers():
    curve = richards.project(fitted("South Korea")[0], 0, 2)
    peak, height, end = richards.landmarks(curve)
    assert curve(0) == approx(2)
    assert (peak, round(height), end) == (18, 619, 38)  # 25 March and 14 April, from 7 March


def test_a_donor_must_be_larger_than_the_target():
    with pytest.raises(InputError, match="larger outbreak"):
        richards.project(Curve(100, 0.2, 1, 30), 0, 500)


def test_the_final_size_is_bounded_only_after_the_peak():
    curve = Curve(20000, 0.2, 1, 35)
    low, high = richards_forecast.interval(richards_forecast.fit(counted(curve, 50, 0)).profile())
    assert 17000 < low < 20000 < high < 24000
    assert (
        richards_forecast.interval(richards_forecast.fit(counted(curve, 18, 0)).profile())[1]
        == np.inf
    )


def test_forecast_bands_hold_the_future_of_a_true_richards_outbreak():
    held = 0
    for seed in range(10):
        y = counted(Curve(20000, 0.2, 1, 35), 54, seed)
        last = richards_forecast.forecast(y[:40], 14, np.random.default_rng(seed)).iloc[-1]
        assert last.name == y.index[-1]
        held += last.lower <= y.iloc[-1] <= last.upper
        assert last.upper < 2 * y.iloc[-1]
    assert held >= 8


def test_the_score_is_the_sum_of_interval_scores():
    q, y = np.array([1, 3, 4, 5, 7, 8, 12.0]), 10
    intervals = [(0.05, 1, 12), (0.2, 3, 8), (0.5, 4, 7)]
    parts = [a / 2 * (high - low + 2 / a * max(y - high, 0)) for a, low, high in intervals]
    assert richards_forecast.weighted_interval_score(q, y) == approx((0.5 * 5 + sum(parts)) / 3.5)


def test_the_backtest_does_not_see_the_future():
    y = counted(Curve(20000, 0.2, 1, 35), 54, 1)
    other = y.where(y.index <= y.index[39], 3 * y)
    a, b = (
        richards_forecast.backtest(s, y.index[[39]], 14, np.random.default_rng(0))
        for s in (y, other)
    )
    assert a[["median", "lower", "upper"]].equals(b[["median", "lower", "upper"]])
    assert (b.WIS > a.WIS).all() and not b.covered["Richards"].any()


def test_many_curves_at_once_are_the_curves_one_by_one():
    search = richards.Search(T, 5000)
    points = np.array([[8.5, 7, -1.5, 0.4], [8.4, -20, 0, 3], [8.5, 15, -3, 0]])
    for totals, point in zip(search.totals(points, T), points, strict=True):
        assert totals == approx(search.curve(point)(T), rel=1e-9)
        assert totals[-1] == approx(np.exp(point[0]))


@pytest.mark.parametrize("size", [0.05, 1, 30, 8000])
def test_drawn_counts_have_the_negative_binomial_mean_and_variance(size):
    drawn = richards_forecast.draw_counts(np.full((200, 500), 40.0), size, np.random.default_rng(0))
    assert [drawn.mean(), drawn.var()] == approx([40, 40 + 40**2 / size], rel=0.1)


def test_each_problem_descends_to_its_own_minimum():
    a = np.array([0.5, 1, -2])

    def rosenbrock(rows, which):
        return np.column_stack([10 * (rows[:, 1] - rows[:, 0] ** 2), a[which] - rows[:, 0]])

    found = descend_together(rosenbrock, np.tile([-1.2, 1.0], (3, 1)))
    assert found == approx(np.column_stack([a, a**2]), abs=1e-4)


def test_slopes_are_taken_inside_the_bounds():
    def squares(rows):
        assert (rows <= 3).all()
        return rows**2

    _, jacobian = for_scipy(squares, np.zeros(2), np.full(2, 3.0))
    step = 3 * 6e-6  # at the edge the difference is one-sided, which for a square gives 2x - step
    assert jacobian(np.array([1.0, 3.0])) == approx(np.diag([2, 6 - step]), abs=1e-6)


def test_a_table_row_is_blank_until_the_counts_pass_the_peak():
    curve = Curve(8000, 0.2, 0.5, 30)
    assert np.isnan(richards.table_row(curve, curve(T[:30]))["K"])
    assert richards.table_row(curve, curve(T[:32]))["K"] == 8000


def test_the_naive_rule_keeps_a_steady_pace():
    steady = pd.Series(10.0 * np.arange(90))
    assert richards_forecast.naive_quantiles(steady, 14) == approx(140)


def test_the_naive_band_is_as_wide_as_the_rules_past_errors():
    growing = pd.Series(1e6 * np.exp(0.01 * np.arange(90)))  # it always fell short by e^0.14
    quantiles = richards_forecast.naive_quantiles(growing, 14, span=7)
    assert quantiles[[0, -1]] / growing.diff(7).iloc[-1] == approx(np.exp([-0.14, 0.14]), rel=1e-4)


def test_every_method_forecasts_the_same_week_and_is_scored_on_the_same_days():
    curve = Curve(20000, 0.1, 1, 35)
    y = counted(curve, 66, 1, size=200) + round(curve(-1))  # with the cases before the first day
    origins = y.index[[44, 51]]

    def picky(past):
        if past.index[-1] == origins[0]:
            raise InputError("Too few cases.")
        return lesson.second_week(y.to_frame("confirmed"), past)

    rng, rivals = np.random.default_rng(0), {"wabah.forecast": picky}
    tested = richards_forecast.backtest(y, origins, 14, rng, span=7, rivals=rivals)
    last = tested.xs(origins[1], level="origin")
    truth = y.iloc[65] - y.iloc[58]
    assert last.loc["Richards", "median"] == approx(truth, rel=0.2)
    assert last.loc["naive", "median"] == approx(y.iloc[51] - y.iloc[44])
    assert last.loc["wabah.forecast", "median"] == approx(
        forecast(y[:52].to_frame("confirmed")).loc[y.index[65], 0.5]
    )
    scores = lesson.backtest_scores(tested)
    assert scores["mean WIS"].to_dict() == approx(last.WIS.to_dict(), rel=0.05)
    assert last.WIS.idxmin() == "Richards"
    assert "Here the Richards curve scored best." in lesson.backtest_verdict(tested)
    assert "declined 1 of the 2" in lesson.backtest_verdict(tested)
    assert "declined every time" in lesson.backtest_verdict(tested.drop("wabah.forecast"))


def test_a_backtest_needs_a_future():
    y = counted(Curve(20000, 0.2, 1, 35), 54, 1)
    with pytest.raises(InputError, match="14 days of counts after"):
        richards_forecast.backtest(y, y.index[[40]], 14, np.random.default_rng(0))
