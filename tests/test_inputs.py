"""From a notebook's parameters to its data, and to the folder that it may write to."""

import pandas as pd
import pytest

from wabah import InputError
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import inputs, parameters
from wabah.run.inputs import output_folder

TOWN = str(paths.EXAMPLES / "kota.csv")


def load(key, **given):
    return inputs.load(PAPERS[key], parameters.check(PAPERS[key], given))


@pytest.mark.parametrize(
    "given, published",
    [
        ({}, True),
        ({"end": "2020-04-21", "p_after": "0.662"}, True),
        ({"end": "2020-04-20"}, False),
        ({"population": 10_000_000}, False),
        ({"p_after": 0.7}, False),
    ],
)
def test_a_run_is_the_papers_only_with_its_days_and_settings(given, published):
    assert load("psbb", **given).published == published


def test_a_donor_is_known_only_up_to_the_last_day():
    file = str(paths.EXAMPLES / "regions.csv")
    data = load(
        "richards", data_file=file, region="Example F", donors="Example A", end="2020-05-10"
    )
    assert data.donors["Example A"].index[-1] == pd.Timestamp("2020-05-10")


@pytest.mark.parametrize(
    "last, message", [("2021-01-20", "lies outside the days"), (None, "Only one end")]
)
def test_a_restriction_must_be_whole_and_within_the_data(last, message):
    with pytest.raises(InputError, match=message):
        load("spir", data_file=TOWN, restriction_start="2021-01-01", restriction_end=last)


def test_another_seed_may_not_write_the_committed_figures():
    values = parameters.check(PAPERS["spir"], {"output_dir": str(paths.FIGURES)})
    assert output_folder(values, published=True) == paths.FIGURES
    with pytest.raises(InputError, match="Choose another"):
        output_folder(values | {"seed": 1}, published=True)


def test_a_users_run_starts_with_the_first_case(tmp_path):
    days = pd.date_range("2020-03-01", periods=40, name="date")
    totals = pd.Series([0] * 5 + [n**2 for n in range(1, 36)], days, name="total cases")
    totals.to_csv(tmp_path / "a.csv")
    assert load("richards", data_file=str(tmp_path / "a.csv")).cases.index[0] == days[5]
