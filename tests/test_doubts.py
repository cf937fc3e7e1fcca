"""The doubts about a frame's last days, on counts whose faults we put there."""

import branching
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah.reporting import doubts, faults, reports
from wabah.rt import intervals


def steady():
    return np.full(63, 200)


def weekly(*counts):
    ends = pd.date_range("2024-01-07", periods=len(counts), freq="7D")
    return pd.DataFrame({"confirmed": np.cumsum(counts)}, ends)


def flags(cases, **settings):
    return [doubt.flag for doubt in doubts.of(cases, **settings)[1]]


def leaving_out(days):
    return [f"incomplete=0 or incomplete={days}"]


def new_cases(cases):
    return reports.given(cases).by_day(cases.index)


def test_incomplete_last_days_are_found_with_their_share():
    new = steady()
    new[-3:] = 120, 60, 20
    cases = branching.totals(new)
    assert faults.sudden_fall(cases) == (cases.index[-3], approx(1 / 3))


@pytest.mark.parametrize("end", [(120, 60, 20), (100, 30, 0, 0), (60, 60, 60, 60, 60, 200, 200)])
def test_the_second_reading_is_the_one_that_the_flag_gives(end):
    new = steady()
    new[-len(end) :] = end
    cases = branching.totals(new)
    as_reported, (doubt,) = doubts.of(cases)
    assert as_reported.equals(cases) and [doubt.flag] == leaving_out(len(end))
    settled, left = doubts.of(cases, len(end))
    assert settled.equals(doubt.cases) and not left and not flags(cases, incomplete=0)


def test_the_flag_counts_back_from_the_files_last_day():
    new = steady()
    new[-3:] = 120, 60, 20
    cases = branching.totals(new)
    assert flags(cases, due=cases.index[-1] + pd.Timedelta(days=2)) == leaving_out(5)


def test_a_dip_whose_cases_came_later_and_a_fall_that_has_lasted_raise_no_doubt():
    made_up, lasting = steady(), steady()
    made_up[-8:] = *[60] * 5, *[430] * 3
    lasting[-18:] = 40
    assert not flags(branching.totals(made_up)) and not flags(branching.totals(lasting))


@pytest.mark.parametrize("week", [[1, 1, 1, 1, 1, 0.3, 0.2], [3, 1, 1, 1, 1, 0, 0]])
@pytest.mark.parametrize("level", [10, 200, 5000])
@pytest.mark.parametrize("growth", [-0.08, 0, 0.06])
def test_weekends_and_a_steady_pace_raise_no_doubt(week, level, growth):
    new = level * np.exp(growth * np.arange(-62, 1)) * np.resize(week, 63)
    assert not flags(branching.totals(new.round()))


@pytest.mark.parametrize("late", [500, 4000])
@pytest.mark.parametrize("day", [-10, -4, -2])
def test_the_days_after_a_backlog_are_no_fall(day, late):
    new = steady()
    new[day] += late
    assert faults.sudden_fall(branching.totals(new)) is None


def test_a_spike_is_in_doubt_for_a_week_unless_lean_days_explain_it():
    recent, old, explained = steady(), steady(), steady()
    recent[-4] += 2000
    old[-10] += 2000
    explained[-5:-1] = 20, 20, 20, 740
    cases = branching.totals(recent)
    _, (doubt,) = doubts.of(cases)
    assert new_cases(doubt.cases).dropna().eq(200).all()
    assert doubt.flag == "incomplete=0 or incomplete=4, which drops later days too"
    assert not flags(cases, incomplete=0) and not flags(cases, incomplete=4)
    assert not flags(branching.totals(old)) and not flags(branching.totals(explained))


def test_there_may_be_two_doubts_at_once():
    new = steady()
    new[-6:] = 1000, 200, 200, 60, 30, 10
    assert [flag.split(",")[0] for flag in flags(branching.totals(new))] == leaving_out(
        3
    ) + leaving_out(6)


def test_in_weekly_counts_a_doubling_is_no_backlog():
    rising = 20, 25, 22, 27, 36, 34, 76, 83, 104, 239, 485
    assert not flags(weekly(*rising, 1050)) and not flags(weekly(*rising, 1050, 1595))
    assert flags(weekly(*rising, 2500)) == flags(weekly(*rising, 200)) == leaving_out(7)


def test_complete_reports_of_a_level_outbreak_are_seldom_doubted():
    rng, doubted = np.random.default_rng(0), []
    for _ in range(10):
        cases = branching.outbreak(np.ones(70), 200, rng, (5.2, 1.7), intervals.DELAY, "messy")
        doubted += [bool(flags(cases[:day])) for day in range(40, 70, 3)]
    assert np.mean(doubted) < 0.1


@pytest.mark.parametrize("level, unreported", [(3, False), (9, True)])
def test_one_rule_says_whether_a_zero_was_a_report(level, unreported):
    for day in (-10, -1):
        new = np.full(30, level)
        new[day] = 0
        heard = reports.heard(reports.given(branching.totals(new)))
        assert heard.count.all() == unreported and heard.count.sum() == new[1:].sum()


def test_days_that_are_left_out_change_no_other_day():
    cases = branching.totals(np.arange(63))
    days = cases.index[50:54]
    expected = new_cases(cases).mask(cases.index.isin(days))
    assert new_cases(doubts.without(cases, days)).equals(expected)
