"""A district's slow rise is named, and its level counts are left alone."""

from pathlib import Path

import numpy as np
import pytest
import steady
import trend
from pytest import approx

import wabah
from wabah.trend.answer import UP


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_thirteen_weekly_rises_in_a_row_are_growth():
    cases = wabah.read_cases(Path(__file__).with_name("cases") / "weekly_steady_rise.csv")
    answer = trend.answer(cases)
    assert answer.trend in UP
    assert 7 * answer.now.growth_rate == approx(np.log(104 / 8) / 13, rel=0.1)


@pytest.mark.parametrize("weekly", [False, True], ids=["daily", "weekly"])
@pytest.mark.parametrize(
    "course, least, most", [("rises", 9, 12), ("falls", 9, 12), ("is level", 0, 2)]
)
def test_of_twelve_steady_series_most_get_their_direction(weekly, course, least, most):
    rng = np.random.default_rng(0)
    series = [steady.counts(course, noise, weekly, rng) for noise in steady.NOISES * 6]
    assert least <= sum(trend.answer(c).trend in steady.RIGHT[course] for c in series) <= most
