"""Falls that are too sudden to be real, against simulated outbreaks whose reports are complete."""

import branching
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah.reporting import falls, faults


def steady():
    return np.full(63, 200)


def days_of(fall, cases):
    return fall and tuple(cases.index.get_indexer([fall.first, fall.last]))


def test_incomplete_last_days_are_found_with_their_share():
    new = steady()
    new[-3:] = 120, 60, 20
    cases = branching.totals(new)
    fall = falls.sudden(cases)
    assert days_of(fall, cases) == (60, 62) and fall.share == approx(1 / 3, abs=0.03)


def test_a_holiday_is_found_after_it_has_ended_unless_its_cases_came_later():
    new = steady()
    new[-8:-3] = 60
    cases = branching.totals(new)
    assert days_of(falls.sudden(cases), cases) == (55, 59)
    new[-3:] = 430
    assert falls.sudden(branching.totals(new)) is None


def test_a_fall_that_has_lasted_is_believed():
    new = steady()
    new[-12:] = 40
    assert falls.sudden(branching.totals(new)) is None


def test_a_quiet_weekend_is_no_fall():
    new = steady() * np.resize([1, 1, 1, 1, 1, 0.3, 0.2], 63)
    assert falls.sudden(branching.totals(new.round())) is None


@pytest.mark.parametrize("level", [10, 200, 5000])
@pytest.mark.parametrize("growth", [-0.03, 0, 0.06])
def test_a_weekend_with_no_reports_is_no_fall(level, growth):
    new = level * np.exp(growth * np.arange(-62, 1)) * np.resize([3, 1, 1, 1, 1, 0, 0], 63)
    assert falls.sudden(branching.totals(new.round())) is None


def test_a_fall_that_ends_in_days_with_no_cases_takes_them_in():
    new = steady()
    new[-4:] = 100, 30, 0, 0
    cases = branching.totals(new)
    assert days_of(falls.sudden(cases), cases) == (59, 62)


@pytest.mark.parametrize("late", [500, 4000])
@pytest.mark.parametrize("day", [-10, -4, -2])
def test_the_days_after_a_backlog_are_no_fall(day, late):
    new = steady()
    new[day] += late
    assert falls.sudden(branching.totals(new)) is None


def test_an_incomplete_last_week_is_found_in_weekly_totals():
    new = steady()
    new[-7:] = 30
    cases = branching.totals(new)
    assert days_of(falls.sudden(cases.iloc[6::7]), cases) == (56, 62)


def test_a_sharper_delay_allows_a_sharper_fall():
    new = steady()
    new[-3:] = 165, 125, 95
    cases = branching.totals(new)
    assert falls.sudden(cases, delay_sd=3.5) and not falls.sudden(cases, delay_sd=1)


def test_a_real_lockdown_is_seldom_doubted():
    rt, rng = np.r_[np.full(45, 1.2), np.full(25, 0.5)], np.random.default_rng(0)
    doubted = []
    for _ in range(5):
        cases = branching.outbreak(rt, 200, rng, (5.2, 1.7), falls.DELAY, "delayed")
        doubted += [falls.sudden(cases[:day]) is not None for day in range(48, 70, 2)]
    assert np.mean(doubted) < 0.06


def test_days_that_are_left_out_change_no_other_day():
    cases = branching.totals(steady())
    left_out = pd.date_range(cases.index[50], periods=4)
    sound = falls.without(cases, left_out[0], left_out[-1])
    assert faults.rates(sound).equals(faults.rates(cases).drop(left_out))
