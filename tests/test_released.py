"""What was released keeps working. `released/<commit>/` holds what each offered and wrote."""

import inspect
import re
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from pytest import approx
from remember import not_yet_drawn, remembered

from wabah import cli
from wabah._released import MOVED, NAMES, retired
from wabah.cases import public
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.rt import scores
from wabah.run import index, inputs, parameters
from wabah.show import figures
from wabah.show.folder import contents

pytestmark = pytest.mark.usefixtures("rough_figures")

RELEASED = Path(__file__).with_name("released")
RELEASES = ["8e36a1a", "c366237"]  # later ones offer what docs/interface.md lists
each_release = pytest.mark.parametrize("release", [*RELEASES, "8f5faf9", "c1de63d"])
each_paper = pytest.mark.parametrize("key", ["richards", "psbb", "finite_difference", "spir"])


def interface(release):
    return (RELEASED / release / "interface.txt").read_text().splitlines()[1:]


def notebook(release, key):
    return nbformat.read(RELEASED / release / PAPERS[key].notebook, 4)


@pytest.mark.parametrize(
    "release, module", [(r, line) for r in RELEASES for line in interface(r) if ":" not in line]
)
def test_every_name_and_argument_is_still_there(release, module):
    loaded = import_module(module)
    for line in (line for line in interface(release) if line.startswith(f"{module}:")):
        name, arguments = re.fullmatch(r".*:([\w.]+)(?:\((.*)\))?", line).groups()
        found = attrgetter(name)(loaded)
        if arguments is None:
            continue
        then = [word for word in arguments.split(", ") if word]
        now = list(inspect.signature(found).parameters.values())
        assert [p.name for p in now[: len(then)]] == [word.strip("*=") for word in then], line
        required = {p.name for p in now if p.default is p.empty}
        assert required <= {word.strip("*") for word in then}, line


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_is_the_same_module(old):
    assert import_module(old) is import_module(MOVED[old])


def test_a_moved_name_comes_with_a_star_import():
    namespace = {}
    exec("from wabah.rt.renewal import *\nfrom wabah.cases.public import *", namespace)
    assert {"cori", "MIN_TOTAL", "pasuruan", "bulletin"} <= namespace.keys()


def test_modules_are_reached_from_a_bare_import_and_by_python_m():
    names = "spir.step", "rt.kalman.update", "errors.InputError", "report.text.say", "report.say"
    code = f"""
import runpy, wabah
{", ".join(f"wabah.{name}" for name in names)}
import sys; sys.modules["rfc3987_syntax"] = None  # slow, and never used
runpy.run_module("wabah.tasks", run_name="__main__", alter_sys=True)  # what python -m does
"""
    command = [sys.executable, "-c", code, "binder-link"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "mybinder.org" in done.stdout or "git remote add" in done.stderr


DRAWN = set()


def draw_what_is_new(title, panels, *options, render=figures.render):
    """The releases draw hundreds of panels in a few dozen ways, and each way is tried once."""
    new = not_yet_drawn(panels, DRAWN)
    return render(title, new, *options) if new else b""


@pytest.fixture
def quickly(no_kernels, few_futures, blank_figures, monkeypatch):
    scoreboard = remembered(scores.scoreboard)  # one outbreak of one course will do for many
    monkeypatch.setattr(scores, "SCHEDULES", {"waves": scores.SCHEDULES["waves"]})
    monkeypatch.setattr(scores, "scoreboard", lambda rng, runs: scoreboard(rng, min(runs, 1)))
    monkeypatch.setattr(figures, "render", draw_what_is_new)


@each_release
@each_paper
def test_the_released_notebooks_run_on_a_users_file(release, key, tmp_path, quickly):
    given = {"data_file": str(paths.EXAMPLES / "kota.csv"), "end": "2020-04-05"}
    papermill.execute_notebook(notebook(release, key), None, given | {"output_dir": str(tmp_path)})
    assert sum("Kota Contoh" in title for title in contents(tmp_path / key).values()) >= 3


@each_release
@each_paper
def test_the_released_notebooks_run_on_the_papers_data(release, key, tmp_path, quickly):
    papermill.execute_notebook(notebook(release, key), None, {"output_dir": str(tmp_path)})
    assert {"fig4.png", "claims.csv"} <= contents(tmp_path / key).keys()


def test_every_name_that_has_moved_is_found():
    for module, homes in NAMES.items():
        for entry in " ".join(homes.values()).split():
            assert getattr(import_module(module), entry.split("=")[0]) is not None


def test_every_papers_inputs_have_the_released_fields():
    paper = PAPERS["psbb"]
    loaded = inputs.load(paper, parameters.check(paper, {}))
    old = inputs.Inputs(**{f.name: getattr(loaded, f.name) for f in fields(inputs.Inputs)})
    assert (old.name, old.donors, old.salatiga) == ("Jakarta", {}, None)


@each_paper
def test_a_claim_keeps_its_id(key):
    then = (RELEASED / "c366237/claim_ids" / f"{key}.txt").read_text().split()
    assert set(then) <= set(pd.read_csv(paths.FIGURES / key / "claims.csv").id)


@pytest.mark.parametrize("release, files, reproduced", [("8e36a1a", 17, 14), ("c366237", 19, 14)])
def test_a_released_result_folder_opens_and_keeps_its_columns(release, files, reproduced):
    results = RELEASED / release / "results"
    assert len(contents(results / "spir")) == files
    assert "(spir/claims.csv)" in index.figure_index(results)
    assert index.verdicts(results, "spir").count("reproduced") == reproduced
    for path in (results / "spir").iterdir():
        then, now = pd.read_csv(path), pd.read_csv(paths.FIGURES / "spir" / path.name)
        assert list(now)[: then.shape[1]] == list(then)


def test_a_report_keeps_its_released_columns(tmp_path):
    """The stored report is of the first 40 days of this example."""
    words = ["report", str(paths.EXAMPLES / "kota.csv"), "--end", "2020-04-10"]
    assert cli.main([*words, "--out", str(tmp_path)]) == 0
    for path in (RELEASED / "c366237/report").iterdir():
        then, now = pd.read_csv(path), pd.read_csv(tmp_path / path.name)
        assert list(now)[: then.shape[1]] == list(then) and len(now) == len(then)
        assert now.rt.iloc[-1] == approx(then.rt.iloc[-1], abs=0.15)


def test_the_released_kalman_update_is_the_textbooks():
    state, covariance = np.array([[1.0], [2]]), np.array([[4.0, 2], [2, 3]])[..., None]
    import_module("wabah.rt.kalman").update(state, covariance, np.array([[6]]), np.ones(1))
    assert state.ravel() == approx([5, 4])  # the gain is (4, 2) / 5
    assert covariance.ravel() == approx([0.8, 0.4, 0.4, 2.2])


def test_pasuruan_is_read_from_its_dump_as_text(tmp_path, monkeypatch):
    lines = ["INSERT INTO main.kabko VALUES ('KOTA PASURUAN', 'x', 200000);"]
    for day, totals in [("07-31", "9, 4, 1"), ("08-01", "12, 5, 1"), ("08-02", "0, 0, 0")]:
        cells = f"'KOTA PASURUAN', '2020-{day}', {'0, ' * 18}{totals}"
        lines.append(f"INSERT INTO main.raw_covid_data VALUES ({cells});")
    (tmp_path / "dump.sql").write_text("\n".join(lines))
    monkeypatch.setattr(retired, "fetch", lambda _: tmp_path / "dump.sql")
    cases = public.pasuruan()
    assert cases.to_numpy().tolist() == [[9, 4, 1], [12, 5, 1]]
    assert cases.attrs["population"] == 200000
