"""The Richards notebook on a user's counts that have more than one wave."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wabah import cli, richards
from wabah.cases import public
from wabah.papers.richards import lesson, waves
from wabah.richards import Curve
from wabah.run.study import Study

pytestmark = pytest.mark.usefixtures(
    "rough_figures", "blank_figures", "no_kernels", "few_futures", "few_panels"
)

SEASONS = Path(__file__).with_name("richards") / "second_season_with_start.csv"
DAYS = pd.date_range("2022-01-01", periods=400)
FIRST, SECOND = Curve(30000, 0.12, 1, 80), Curve(10000, 0.1, 1, 300)


def totals(*curves):
    return pd.Series(sum(curve(np.arange(len(DAYS))) for curve in curves), DAYS).round()


def run(out, file, **given):
    """All the computed text of the notebook."""
    pairs = [word for name, value in given.items() for word in ("-p", name, str(value))]
    assert (
        cli.main(["run", "richards", "-p", "data_file", str(file), *pairs, "--out", str(out)]) == 0
    )
    [executed] = out.rglob("*.ipynb")
    outputs = [o for cell in nbformat.read(executed, 4).cells for o in cell.get("outputs", [])]
    return "\n".join(output.data.get("text/plain", "") for output in outputs)


def stated(words):
    """The peak's day and height, and the final size."""
    found = re.search(r"peaks on (.*?) at ([\d,]+) cases a day.*? its ([\d,]+) cases", words)
    return pd.Timestamp(found[1]), *(int(n.replace(",", "")) for n in found.groups()[1:])


def test_a_second_season_is_fitted_without_the_first(tmp_path):
    words = run(tmp_path, SEASONS, start="2023-01-01")
    peak, height, size = stated(words)
    assert height == approx(1002 / 7, rel=0.1) and size == approx(12636, rel=0.02)
    assert pd.Timestamp("2023-06-25") < peak <= pd.Timestamp("2023-07-02")  # the highest week
    assert "leave out 37,9" in words and "Note. The curve" not in words


@pytest.mark.parametrize("start", [200, 250, 280, 300, 330])
def test_a_start_within_a_wave_keeps_that_waves_earlier_cases(start):
    wave = waves.of_target("Town", totals(FIRST, SECOND), DAYS[start:])[DAYS[start] :]
    fitted = richards.fit((wave.index - DAYS[0]).days, wave)
    assert approx(SECOND.K, rel=0.01) == fitted.K
    assert fitted.t_m == approx(SECOND.t_m, abs=1)


@pytest.mark.parametrize("start", [20, 60, 80, 110])
def test_a_first_wave_loses_nothing(start):
    assert waves.earlier_cases(totals(FIRST), DAYS[start]) == 0


def test_a_start_after_the_peak_gets_a_note(monkeypatch):
    notes = []
    monkeypatch.setattr(waves, "note", notes.append)
    waves.of_target("Town", totals(FIRST), DAYS[60:])
    assert not notes
    waves.of_target("Town", totals(FIRST), DAYS[100:])
    assert "Start earlier" in notes[0]


def test_counts_after_the_end_do_not_decide_where_a_wave_begins():
    history = totals(FIRST, Curve(3e6, 0.1, 1, 350))
    assert waves.of_target("Town", history, DAYS[80:160]).iloc[-1] == history.iloc[-1]


def test_earlier_waves_go_even_if_the_days_before_start_are_not_known():
    history = totals(FIRST, SECOND)[DAYS[200] :]
    assert waves.of_target("Town", history, history.index).iloc[-1] == approx(SECOND.K, abs=2)


def test_a_donor_that_is_over_keeps_its_wave_despite_stray_cases():
    donor = totals(FIRST) + 4 * (DAYS[300] < DAYS)
    assert waves.of_donors({"A": donor}, DAYS[250])["A"].iloc[-1] == donor.iloc[-1]


def two_regions(path):
    """A donor whose second wave has the same shape as the town's, 50 days ahead."""
    ahead = Curve(SECOND.K, SECOND.r, SECOND.alpha, SECOND.t_m - 50)
    regions = {"Town": totals(FIRST, SECOND), "Ahead": totals(FIRST, ahead)}
    pd.concat(regions, names=["region", "date"]).rename("total_cases").to_csv(path)
    return path


def test_a_donor_lends_its_last_wave_and_later_counts_are_on_the_same_scale(tmp_path, monkeypatch):
    drawn = {}
    monkeypatch.setattr(Study, "figure", lambda _, name, __, *p, **___: drawn.update({name: p}))
    given = {
        "region": "Town",
        "donors": "Ahead",
        "start": DAYS[260].date(),
        "end": DAYS[285].date(),
    }
    peak, height, size = stated(run(tmp_path / "out", two_regions(tmp_path / "in.csv"), **given))
    assert abs(peak - DAYS[300]).days <= 2
    assert [height, size] == approx([SECOND.K * SECOND.r / 4, SECOND.K], rel=0.03)
    assert drawn["forecast"][0].points["reported"].iloc[-1] == approx(SECOND(345), rel=0.01)


def test_two_seasons_at_once_get_a_note_beside_their_peak(tmp_path):
    assert re.search(r"Note. .* its peak may be false.*\nThe curve peaks", run(tmp_path, SEASONS))


def test_a_donor_with_two_waves_gets_a_note(tmp_path):
    file = two_regions(tmp_path / "in.csv")
    words = run(tmp_path / "out", file, region="Town", donors="Ahead")
    assert "Note. The fit to Ahead misses" in words


def misfit(reported):
    fitted = richards.fit(range(len(reported)), reported)
    return lesson.misfit(lesson.along(fitted, reported.index), reported)


@pytest.mark.parametrize("country", ["Italy", "Iran", "South Korea"])
def test_a_real_single_wave_gets_no_warning(country):
    assert not misfit(public.who()[country])


@pytest.mark.parametrize("province", ["Jawa Timur", "Bali", "Kalimantan Selatan"])
def test_a_province_with_two_waves_gets_a_warning(province):
    assert "peak may be false" in misfit(public.provinces()[province].confirmed)
