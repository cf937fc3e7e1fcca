"""A live kernel, with its cells run in any order."""

import shutil

import numpy as np
import pandas as pd
import pytest

from wabah import InputError
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import runner
from wabah.run.study import Study
from wabah.show import printed
from wabah.show.folder import contents

[CELL] = [
    c.source
    for c in runner.read_notebook(PAPERS["psbb"]).cells
    if "parameters" in c.metadata.get("tags", [])
]
TABLE = pd.DataFrame({"a": [1]})


@pytest.fixture(autouse=True)
def figures(tmp_path, monkeypatch):
    """A copy of the committed figures, which no test may change."""
    shutil.copytree(paths.FIGURES / "psbb", tmp_path / "figures/psbb")
    monkeypatch.setattr(paths, "FIGURES", tmp_path / "figures")
    monkeypatch.setattr(paths, "BUILD", tmp_path / "build")
    monkeypatch.delenv("WABAH_FIGURES")
    before = {path: path.read_bytes() for path in paths.FIGURES.rglob("*.*")}
    yield
    assert {path: path.read_bytes() for path in paths.FIGURES.rglob("*.*")} == before


def set_up(*cells):
    namespace = {"In": list(cells)}
    for cell in cells:
        exec(cell, namespace)
    return Study("psbb", namespace), namespace


def naming_figures():
    return f"# Parameters\noutput_dir = {str(paths.FIGURES)!r}"


def test_with_no_folder_named_a_notebook_writes_to_build():
    study, _ = set_up(CELL)
    study.save("table1", "Another table", TABLE)
    study.finish()
    assert list(contents(paths.BUILD / "own/psbb")) == ["table1.csv"]


def test_a_parameter_changed_after_the_set_up_suspends_the_verdicts(capsys):
    study, namespace = set_up(CELL, naming_figures())
    assert study.published
    namespace["p_after"] = 0.7
    study.save("table1", "Another table", TABLE)
    study.verdicts()
    study.finish()
    assert not study.published and "none is judged" in capsys.readouterr().out


def test_the_set_up_and_then_the_last_cell_delete_nothing():
    study, _ = set_up(CELL, naming_figures())
    study.finish()
    study.verdicts()
    study.finish()


def test_a_run_on_a_users_file_says_where_it_writes_and_what_it_replaces(capsys):
    for replaces in (False, True):
        study, _ = set_up(CELL, f"# Parameters\ndata_file = {str(paths.EXAMPLES / 'kota.csv')!r}")
        said = capsys.readouterr().out
        assert f"It writes to {paths.BUILD / 'own/psbb'}" in said and "about-paper" in said
        assert ("replaces the results of an earlier" in said) == replaces
        assert not study.mark(y="peak-height")
        study.save("table1", "Another table", TABLE)
        study.finish()


def test_the_parameters_cell_may_be_run_again():
    study, namespace = set_up(CELL)
    exec(CELL, namespace)
    assert study.published


def test_an_import_does_not_switch_off_the_guard():
    with pytest.raises(InputError, match="Nearest: 'p_after'"):
        set_up(f"import os\n{CELL}\np_afer = 0.7")
    assert set_up(f"{CELL}\nhalf = 0.5\np_after = half")[1]["p_after"] == 0.5


@pytest.mark.parametrize(
    "cells", [["# Parameters for my plot\nwidth = 3"], ["1", "# Parameters\nwidth = 3"]]
)
def test_a_users_own_cell_does_not_trip_the_guard(cells):
    assert set_up(CELL, *cells)[0].published


def test_a_cell_that_is_run_again_draws_the_same_numbers_from_the_given_seed():
    study, _ = set_up(CELL, "# Parameters\nseed = 7")
    assert study.rng().random() == study.rng().random() == np.random.default_rng(7).random()


def test_a_mark_is_the_printed_number_and_says_whether_it_is_a_test():
    study, namespace = set_up(CELL)
    [fitted] = study.mark(x="peak-day", y="peak-height")
    [tested] = study.mark(x="second-day", y="second-height", label="{} on day {}")
    assert (fitted.x, fitted.y, fitted.kind) == (86, 27300, printed.CALIBRATED)
    assert (tested.label, tested.kind) == ("about 9,000 on day 105 (ours: 102)", printed.TEST)
    assert len(set(printed.LOOKS.values())) == len(printed.LOOKS)
    namespace["p_after"] = 0.7
    assert not study.mark(x="peak-day", y="peak-height")
