"""The forecast, on series whose future is known."""

import warnings

import numpy as np
import pandas as pd
import pytest

import wabah
from wabah.reporting import marks
from wabah.rt.forecast import from_estimates

NEXT_WEEK, WEEK_AFTER = 6, 13  # rows


def totals(new, **columns):
    days = pd.date_range("2021-03-01", periods=len(new), name="date")
    return pd.DataFrame({"confirmed": np.cumsum(np.round(new)), **columns}, days)


def steady(days=71):
    return np.full(days, 100.0)


def growing(weekly_factor, days=71):
    return 500 * weekly_factor ** ((np.arange(days) - 70) / 7)


def width(ahead, row=NEXT_WEEK):
    return ahead[0.975].iloc[row] / ahead[0.025].iloc[row]


@pytest.fixture(scope="module")
def flat():
    return wabah.forecast(totals(steady()))


def test_a_row_for_each_coming_day_and_a_column_for_each_quantile(flat):
    assert list(flat.index) == list(pd.date_range("2021-05-11", "2021-05-24"))
    assert list(flat.columns) == [0.025, 0.25, 0.5, 0.75, 0.975]
    chosen = wabah.forecast(totals(steady()), days=3, quantiles=[0.975, 0.5])
    pd.testing.assert_frame_equal(chosen, flat[[0.975, 0.5]].head(3))


def test_a_hundred_a_day_is_seven_hundred_a_week_with_a_widening_band(flat):
    assert flat[0.5].to_numpy() == pytest.approx(700, rel=0.01)
    assert flat[0.975].is_monotonic_increasing
    assert width(flat, WEEK_AFTER) > 1.3 * width(flat)


@pytest.mark.parametrize("factor", [0.7, 1.4])
def test_steady_growth_goes_on_for_a_week_and_then_fades(factor):
    new = growing(factor, days=78)
    median = wabah.forecast(totals(new[:71]))[0.5]
    assert median.iloc[NEXT_WEEK] == pytest.approx(new[71:].sum(), rel=0.03)
    second_factor = median.iloc[WEEK_AFTER] / median.iloc[NEXT_WEEK]
    assert 0.4 < np.log(second_factor) / np.log(factor) < 0.8


def test_explosive_growth_is_held_to_a_doubling():
    new = growing(4)[-28:]
    median = wabah.forecast(totals(new))[0.5]
    assert 1.7 < median.iloc[NEXT_WEEK] / new[-7:].sum() < 2.05


@pytest.mark.filterwarnings("ignore:.*far more than usual")
def test_the_first_rows_count_what_is_already_reported():
    new = steady()
    new[-3] += 3000
    ahead = wabah.forecast(totals(new))
    assert ahead.iloc[0].min() >= new[-6:].sum()
    assert ahead[0.5].iloc[3] > 3000  # the last week that holds the backlog
    assert ahead[0.25].iloc[4] < 1000


def test_a_week_keeps_its_size_when_nothing_is_reported_at_weekends():
    new = np.resize([300, 100, 100, 100, 100, 0, 0], 68)  # it ends on a Friday
    assert wabah.forecast(totals(new))[0.5].to_numpy() == pytest.approx(700, rel=0.05)


def test_an_old_backlog_widens_the_band_but_is_not_carried_forward(flat):
    new = steady()
    new[-10] += 2000
    ahead = wabah.forecast(totals(new))
    assert ahead[0.5].iloc[NEXT_WEEK] == pytest.approx(700, rel=0.05)
    assert width(ahead) > 1.3 * width(flat)


@pytest.mark.parametrize("code", [marks.FILLED, marks.REVISED])
def test_a_week_that_is_marked_as_unknown_is_not_a_week_without_cases(flat, code):
    new, mended = steady(), np.zeros(71, int)
    new[-12:-5] = 0
    mended[-12:-5] = marks.CODES[code]
    if code == marks.FILLED:
        mended[-12:-5] += marks.CODES[marks.LOST]
    ahead = wabah.forecast(totals(new, mended=mended))
    assert ahead.to_numpy() == pytest.approx(flat.to_numpy(), rel=0.03)


@pytest.mark.filterwarnings("ignore:The dates are all Mondays")
def test_weekly_totals_give_nearly_the_daily_middle_with_a_narrower_band(tmp_path):
    daily = totals(growing(1.3))
    weekly = daily.iloc[::7]
    weekly.to_csv(tmp_path / "weekly.csv")
    with pytest.warns(UserWarning, match="weekly"):
        read = wabah.read_cases(tmp_path / "weekly.csv", cumulative=True)
    expected = wabah.forecast(daily)
    for cases in (weekly, weekly.asfreq("D"), read):
        ahead = wabah.forecast(cases)
        assert ahead[0.5].to_numpy() == pytest.approx(expected[0.5].to_numpy(), rel=0.06)
        assert 1 < width(ahead) < width(expected)


def test_days_after_the_last_report_are_forecast_too():
    cases = totals(growing(1.3, days=78))
    waiting = cases.assign(confirmed=cases.confirmed[:71])
    from_last_report = wabah.forecast(cases[:71]).iloc[WEEK_AFTER]
    ahead = wabah.forecast(waiting).iloc[NEXT_WEEK]
    assert ahead.name == from_last_report.name
    assert ahead.to_numpy() == pytest.approx(from_last_report.to_numpy(), rel=0.02)


def test_an_estimate_in_hand_gives_the_same_forecast():
    cases = totals(np.random.default_rng(1).poisson(growing(1.2, days=120)))
    rt = wabah.estimate_rt(cases, "renewal", delay=wabah.gamma_days(7, 3.5))
    expected = wabah.forecast(cases).to_numpy()
    assert from_estimates([(cases, rt)]).to_numpy() == pytest.approx(expected, rel=0.03)


def next_week_given(new, fitted, growth_rate):
    cases = totals(new)
    rt = pd.DataFrame({"fitted": fitted, "growth_rate": growth_rate}, cases.index)
    return from_estimates([(cases, rt)])[0.5].iloc[NEXT_WEEK]


def test_growth_is_believed_where_reports_are_steady_and_doubted_where_not():
    zigzag = np.r_[100, np.repeat([100, 200] * 4 + [200, 100], 7)]
    assert next_week_given(steady(), 100, 0.05) == pytest.approx(700 * np.exp(0.35), rel=0.01)
    assert 700 < next_week_given(zigzag, 100, 0.05) < 800  # under a third of the growth


def test_steady_counts_are_believed_over_a_fit_that_is_a_little_off():
    assert next_week_given(steady(), 85, 0) == pytest.approx(700, rel=0.01)


def test_the_same_steady_series_is_less_sure_with_fewer_cases(flat):
    assert width(wabah.forecast(totals(steady() / 20))) > 2 * width(flat)


def test_a_doubt_of_the_renewal_model_is_passed_on(monkeypatch):
    monkeypatch.setattr("wabah.rt.renewal.fit.TOLERANCE", 0)
    monkeypatch.setattr("wabah.rt.renewal.fit.ROUNDS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        wabah.forecast(totals(steady(20)))


@pytest.mark.parametrize("end", [(60, 30, 5), (2100, 100, 100)], ids=["a fall", "a spike"])
def test_a_doubt_gives_a_warning_and_the_even_mixture_of_its_two_readings(end):
    cases, levels = totals([*steady(68), *end]), np.arange(1, 200) / 200
    with pytest.warns(UserWarning, match="2021-05-08.*add incomplete=0 or incomplete=3"):
        mixed = wabah.forecast(cases).iloc[WEEK_AFTER]
    with warnings.catch_warnings(action="error"):
        kept, cut = (wabah.forecast(cases, 14, levels, incomplete=days) for days in (0, 3))
    assert cut[0.5].iloc[NEXT_WEEK] == pytest.approx(700, rel=0.02)
    pooled = np.r_[kept.iloc[WEEK_AFTER], cut.iloc[WEEK_AFTER]]
    assert [np.mean(pooled < value) for value in mixed] == pytest.approx(mixed.index, abs=0.01)


def test_few_cases_give_ordered_quantiles_that_cover_counting_noise():
    new = np.random.default_rng(2).poisson(1.5, 71)
    ahead = wabah.forecast(totals(new), 28, np.linspace(0.001, 0.999, 21))
    assert np.isfinite(ahead).all(axis=None) and (ahead >= 0).all(axis=None)
    assert (np.diff(ahead, axis=1) >= 0).all()
    week = wabah.forecast(totals(new)).iloc[NEXT_WEEK]
    assert week[0.025] <= 5 and week[0.975] >= 17  # Poisson's own band, for 10.5 a week


@pytest.mark.parametrize(
    "cases, reason",
    [
        (totals(steady(13)), "too few usable reports"),
        (totals(steady(22)).iloc[::7], "too few usable reports"),
        (totals(steady(1)), "too few cases"),
        (totals(np.zeros(40)), "too few cases"),
        (totals(np.resize([1, 0], 70)), "too few cases"),
        (totals(np.r_[steady(40), np.zeros(5)]), "stopped: the last cases came on 2021-04-09"),
        (totals(np.r_[steady(40), np.full(15, np.nan)]), "last usable report is from 2021-04-09"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_it_declines_with_a_reason(cases, reason):
    with pytest.raises(wabah.InputError, match=reason):
        wabah.forecast(cases)


def test_two_weeks_are_enough():
    ahead = wabah.forecast(totals(steady(14)))
    assert ahead[0.5].iloc[NEXT_WEEK] == pytest.approx(700, rel=0.02)


@pytest.mark.parametrize(
    "name, value",
    [
        *[("days", days) for days in (0, 29, 1.5, "14", None)],
        *[("quantiles", levels) for levels in ([], [0, 0.5], [50], [0.5, 0.5], "a", None, [[0.5]])],
        ("serial_interval", 5),
        ("delay", [-1, 2]),
        ("incomplete", -1),
        ("cases", "cases.csv"),
        ("cases", totals(steady()).confirmed),
        ("cases", totals(steady())[::-1]),
        ("cases", totals(steady())[:0]),
        ("cases", totals(steady()).reset_index()),
    ],
)
def test_a_bad_argument_gets_one_line_that_names_it(name, value):
    with pytest.raises(wabah.InputError, match=rf"^(A value in )?{name} [^\n]*$"):
        wabah.forecast(**{"cases": totals(steady(20)), name: value})
