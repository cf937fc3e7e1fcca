"""Which days were really reported goes wherever the frame goes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import InputError, estimate_rt, read_cases

pytestmark = pytest.mark.filterwarnings("error")
DAYS = pd.date_range("2021-03-01", periods=60, name="date")
STEADY = pd.Series(100.0, DAYS, name="new cases")
TOTALS = STEADY.cumsum().rename("cumulative cases")
FILES = {
    "blank days": (STEADY.drop(DAYS[48:55]), "renewal"),
    "weekly": (TOTALS[::7], "renewal"),
    "a correction": (TOTALS - 500 * (DAYS >= "2021-04-20"), "renewal"),
    "opens midway": (STEADY + 150 * (DAYS == "2021-03-01"), "cori"),
}


def read(counts, folder):
    counts.to_csv(folder / "a.csv")
    with warnings.catch_warnings(action="ignore"):
        return read_cases(folder / "a.csv")


@pytest.mark.parametrize("kind", FILES)
def test_rt_survives_a_round_trip_through_csv_and_a_slice(kind, tmp_path):
    counts, method = FILES[kind]
    cases = read(counts, tmp_path)
    cases.to_csv(tmp_path / "saved.csv")
    back = pd.read_csv(tmp_path / "saved.csv", index_col="date", parse_dates=True)
    assert back.equals(cases) and not back.attrs
    for days in (slice(None), slice(None, -2), slice(10, None)):
        expected = estimate_rt(cases.iloc[days], method)
        pd.testing.assert_frame_equal(
            estimate_rt(back.iloc[days], method), expected, check_freq=False
        )
    assert estimate_rt(back, method).rt.dropna().to_numpy() == approx(1, abs=0.03)
    unmarked = estimate_rt(back[["confirmed"]], method)
    assert not np.allclose(unmarked.upper, estimate_rt(back, method).upper, equal_nan=True)


def test_dropping_the_column_is_warned_of_and_changes_nothing_yet(tmp_path):
    cases = read(FILES["blank days"][0], tmp_path)
    with pytest.warns(UserWarning, match="lost their column 'mended'"):
        assert estimate_rt(cases[["confirmed"]], "renewal").equals(estimate_rt(cases, "renewal"))


def test_a_sound_file_has_no_such_column(tmp_path):
    assert list(read(TOTALS, tmp_path)) == ["confirmed"]


def test_another_column_of_that_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="rename it"):
        estimate_rt(read(TOTALS, tmp_path).assign(mended="yes"))


@pytest.mark.parametrize("kind", FILES)
def test_a_saved_frame_reads_back_with_its_marks(kind, tmp_path):
    cases = read(FILES[kind][0], tmp_path)
    back = read(cases, tmp_path)
    assert "mended" in back and back.equals(cases) and back.attrs == cases.attrs
    assert read(cases.iloc[10:], tmp_path).filter(["mended"]).sum().sum() == cases.mended[10:].sum()


def test_a_file_with_other_codes_under_that_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="rename it"):
        read(TOTALS.to_frame().assign(mended=99), tmp_path)
