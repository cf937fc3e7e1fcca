"""`make reproduce`, `make refresh` and `make restore`, in a project of one small notebook."""

import shutil
import subprocess

import nbformat
import papermill
import pytest
import refresh
from nbformat.v4 import new_code_cell, new_notebook, new_output

from wabah import InputError
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import runner, stored, tasks

PAPER = PAPERS["psbb"]
IN_A_KERNEL = papermill.execute_notebook
pytestmark = pytest.mark.public(*PAPER.sources)

CELLS = [
    "\n".join(
        f"{name} = {default!r}  # a setting" for name, (default, _) in PAPER.parameters.items()
    ),
    "import pandas as pd\nfrom wabah.run.study import Study\nstudy = Study('psbb', globals())",
    "study.table('table1', 'Rates', pd.DataFrame({'p': [p_after]}))",
    "study.table('table2', 'More', pd.DataFrame({'p': [2 * p_before]}))",
    "study.save('claims', 'Claims', pd.DataFrame({'verdict': ['calibrated'], 'kind': 'result'}))",
    "study.finish()",
]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch, no_kernels):
    """As in a downloaded zip, with no git."""
    for name in ("NOTEBOOKS", "FIGURES", "BUILD"):
        monkeypatch.setattr(paths, name, tmp_path / name.lower())
    for key in PAPERS.keys() - {PAPER.key}:
        monkeypatch.delitem(tasks.AS_PUBLISHED, key)
    for module in (tasks, stored):
        monkeypatch.setattr(module, "PAPERS", {PAPER.key: PAPER})
    monkeypatch.setitem(vars(PAPER), "always", ())
    monkeypatch.setenv("ONLY", PAPER.key)
    monkeypatch.setenv("WABAH_FIGURES", "")  # refresh sets it
    notebook = new_notebook(cells=list(map(new_code_cell, CELLS)))
    notebook.cells[0].metadata.tags = ["parameters"]
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "", "language": "python"}
    paths.write(paths.NOTEBOOKS / PAPER.notebook, nbformat.writes(notebook))
    assert refresh.refresh() == 0


@pytest.fixture(params=["zip", "clone"])
def either_copy(request, tmp_path):
    git = ["git", "-C", tmp_path, "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for words in ["init", "add .", "commit --no-gpg-sign -m a"] if request.param == "clone" else []:
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    return request.param


def edit(old, new):
    path = paths.NOTEBOOKS / PAPER.notebook
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def ours():
    return {p: p.read_bytes() for it in (paths.FIGURES, paths.NOTEBOOKS) for p in it.rglob("*.*")}


def test_an_untouched_project_matches(either_copy, capsys):
    assert tasks.reproduce() == 0
    said = capsys.readouterr().out
    assert "2 tables match" in said.splitlines()[-1] and "restore" not in said


@pytest.mark.parametrize(
    "old, new, named",
    [
        ("p_after = 0.662", "p_after = 0.72", "p_after = 0.72"),
        ("start = None", "start = '2020-03-06'", "start = '2020-03-06'"),
        ("p_after = 0.662", "p_afer = 0.662", "p_afer = 0.662, no p_after"),
        ("p_after = 0.662", "p_after = 0,6)", "p_after = 0,6)"),
    ],
)
def test_saved_parameters_are_named_and_ignored_but_never_stored(old, new, named, capsys):
    edit(old, new)
    before = ours()
    assert tasks.reproduce() == 0
    said = capsys.readouterr().out
    assert named in said and "make restore" in said and "2 tables match" in said
    for task in (refresh.refresh, lambda: stored.refuse_changed_parameters([PAPER], "so no test")):
        with pytest.raises(InputError, match="make restore") as error:
            task()
        assert named in str(error.value)
    assert ours() == before


@pytest.mark.parametrize("place", ["import pandas as pd", "study.table('table2'"])
def test_a_parameter_that_is_set_in_another_cell_is_not_stored_either(place):
    edit(place, f"p_after = 0.7; {place}")
    before = ours()
    with pytest.raises(InputError, match="changes a parameter"):
        refresh.refresh()
    assert tasks.reproduce() == 1 and ours() == before


@pytest.mark.parametrize(
    "old, new, found",
    [
        ("2 * p_before", "3 * p_before", "in what they show: psbb/table2.csv"),
        ("study.table('table2'", "print('table2'", "by not being written: psbb/table2.csv"),
        ("study.finish()", "", "by not being written: psbb/claims.csv"),
    ],
)
def test_a_wrong_result_fails_every_time_and_leaves_ours(either_copy, old, new, found, capsys):
    edit(old, new)
    before = ours()
    for _ in range(2):
        assert tasks.reproduce() == 1
        said = capsys.readouterr().out
        assert found in said and "match" not in said and "was changed: the cell" in said
    assert ours() == before
    assert subprocess.run(said.splitlines()[-1].split()).returncode == 1  # our advice, typed


def test_deleted_figures_come_back_only_if_there_is_something_to_compare_them_with(either_copy):
    before = ours()
    shutil.rmtree(paths.FIGURES)
    statuses = {tasks.reproduce(), tasks.reproduce()}
    assert (statuses, ours() == before) == (({0}, True) if either_copy == "clone" else ({1}, False))


@pytest.mark.parametrize(
    "code, cause", [("1 / 0", "ZeroDivisionError"), ("__import__('os').abort()", "was killed")]
)
def test_a_failure_names_the_notebook_and_the_cell_and_keeps_the_run(
    code, cause, monkeypatch, capsys
):
    notebook = stored.read_notebook(PAPER)
    notebook.cells[1:] = map(new_code_cell, ["6 * 7", code, "3"])
    monkeypatch.setattr(runner, "read_notebook", lambda _: notebook)
    monkeypatch.setattr(papermill, "execute_notebook", IN_A_KERNEL)
    assert tasks.reproduce() == 1
    said, copy = capsys.readouterr(), paths.BUILD / "notebooks" / PAPER.notebook
    assert all(words in said.err for words in (PAPER.notebook, code, cause, str(copy)))
    assert "match" not in said.out and '"42"' in copy.read_text()


def test_restore_gives_our_notebook_back_and_keeps_every_copy():
    notebook, path = stored.read_notebook(PAPER), paths.NOTEBOOKS / PAPER.notebook
    notebook.cells[2].outputs.append(new_output("display_data", {"image/png": "UE5H"}))
    paths.write(paths.FIGURES / "psbb/fig1.png", "PNG")
    paths.write(paths.FIGURES / "psbb/contents.csv", "file,title\nfig1.png,A wave\n")
    refresh.save(PAPER, notebook)
    original, edited = path.read_bytes(), []
    for old, new in [("0.662", "0.72"), ("More", "Less"), ('"cells"', "")]:
        edit(old, new)
        edited.append(path.read_bytes())
        assert tasks.restore() == 0 and path.read_bytes() == original
    assert tasks.restore() == 0
    assert [copy.read_bytes() for copy in sorted(paths.NOTEBOOKS.glob("*mine*"))] == edited
