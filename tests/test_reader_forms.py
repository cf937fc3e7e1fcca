"""New counts or running totals: simulated outbreaks in both forms, under each sort of header."""

import warnings

import numpy as np
import pandas as pd
import pytest

from wabah import InputError, read_cases

OPEN_HEADERS = ["kasus", "positif", "Total Kasus", "total_cases"]
LENGTHS = [(1, 5), (1, 10), (1, 21), (1, 60), (7, 5), (7, 12), (7, 26), (7, 60)]


def outbreaks(step, reports, runs=12):
    """Level, rising, falling, and one wave; from 1 to 200 cases a report, quiet and noisy."""
    rng = np.random.default_rng([step, reports])
    time = np.linspace(0, 1, reports)
    for run in range(runs):
        growth = min(rng.uniform(0.02, 0.2) * np.sqrt(step) * reports, 5)
        shape = [0 * time, time, -time / 2, np.sin(np.pi * time)][run % 4]
        mean = rng.choice([1, 5, 30, 200]) * np.exp(growth * shape)
        size = rng.choice([10, 100])
        yield 1 + rng.negative_binomial(size, size / (size + mean))


@pytest.fixture
def read(tmp_path):
    def read(columns, step=1, **options):
        table = pd.DataFrame(columns)
        table["date"] = pd.date_range("2024-01-07", periods=len(table), freq=f"{step}D")
        table.to_csv(tmp_path / "a.csv", index=False)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            cases = read_cases(tmp_path / "a.csv", **options)
        return cases.confirmed.iloc[-1], " ".join(str(w.message) for w in caught)

    return read


@pytest.mark.parametrize("step, reports", LENGTHS)
def test_new_counts_are_never_misread_in_silence(read, step, reports):
    for run, new in enumerate(outbreaks(step, reports)):
        header = OPEN_HEADERS[run // 3]
        try:
            total, notes = read({header: new}, step)
        except InputError as refusal:
            assert "cumulative=False" in str(refusal)
        else:
            offered = f"would make {new.sum():,}. If you know which, add cumulative=False"
            assert total == new.sum() or offered in notes
        assert read({"kasus baru": new}, step)[0] == new.sum()


@pytest.mark.parametrize("step, reports", LENGTHS)
def test_running_totals_are_always_read_with_no_flag(read, step, reports):
    for run, new in enumerate(outbreaks(step, reports)):
        total, notes = read({OPEN_HEADERS[run // 3]: new.cumsum()}, step)
        assert total == new.sum() and (reports < 60 or "cumulative" not in notes)
        total, notes = read({"kasus kumulatif": new.cumsum()}, step)
        assert total == new.sum() and "cumulative" not in notes


def test_new_cases_beside_a_total_settle_its_form(read):
    new = np.array([9, 5, 7, 6, 8, 4])
    assert "cumulative" in read({"total cases": new.cumsum()}, 7)[1]
    assert "cumulative" not in read({"new cases": new, "total cases": new.cumsum()}, 7)[1]


def test_totals_under_a_header_of_new_cases_get_a_note(read):
    assert "never falls" in read({"kasus harian": np.arange(10, 200, 10)})[1]


def test_a_total_of_new_and_old_patients_is_not_taken_for_a_running_one_in_silence(read):
    new, old = np.array([8, 18, 36, 70, 110, 160]), np.array([2, 4, 9, 17, 28, 40])
    notes = read({"Kasus baru": new, "Kasus lama": old, "Total kasus": new + old}, 7)[1]
    assert f"would make {(new + old).sum()}" in notes


@pytest.mark.parametrize("header, total", [("cases (non-cumulative)", 100), ("running total", 40)])
def test_other_words_for_the_two_forms(read, header, total):
    found, notes = read({header: [10, 20, 30, 40]}, 7)
    assert found == total and "could hold" not in notes
