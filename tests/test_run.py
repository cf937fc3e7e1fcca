"""`wabah run` and papermill, as a user calls them."""

import os
import re
import shutil
import threading
from pathlib import Path

import nbformat
import pandas as pd
import papermill
import pytest
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from PIL import Image

from wabah import cli
from wabah.cases import sources
from wabah.core import paths
from wabah.papers import PAPERS
from wabah.run import inputs, parameters, runner, tasks

pytestmark = pytest.mark.usefixtures("rough_figures")

TOWN = str(paths.EXAMPLES / "kota.csv")


def wabah_run(out, *papers, **given):
    pairs = [word for name, value in given.items() for word in ("-p", name, str(value))]
    return cli.main(["run", *papers, *pairs, "--out", str(out)])


def snapshot():
    files = [*paths.FIGURES.rglob("*.*"), *paths.NOTEBOOKS.glob("*.ipynb")]
    return {path: path.stat().st_mtime_ns for path in files}


def words(path):
    """All that a reader of an executed notebook sees, but its code and its citation."""
    cells = nbformat.read(path, 4).cells[1:]
    shown = [o.get("data", {}) for cell in cells for o in cell.get("outputs", [])]
    fixed = [cell.source for cell in cells if cell.cell_type == "markdown"]
    return "\n".join(fixed + [d.get("text/markdown", d.get("text/plain", "")) for d in shown])


@pytest.fixture
def no_public_files(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "RAW", tmp_path / "raw")
    monkeypatch.delenv("WABAH_MIRROR", raising=False)
    monkeypatch.delenv("STRICT", raising=False)


@pytest.mark.parametrize(
    "paper, given, message",
    [
        ("spri", {}, "Nearest: 'spir'"),
        ("spir", {"populaton": 5}, "Nearest: 'population'"),
        ("spir", {"cfr": "high"}, "cfr is 'high'. Give a share"),
        ("spir", {"cfr": "nan"}, "cfr is nan. Give a share"),
        ("psbb", {"switch_day": 3.5}, "whole number"),
        ("spir", {"start": "10/05/2020"}, "such as 2020-05-10"),
        ("spir", {"dayfirst": "maybe"}, "True or False"),
        ("spir", {"population": "195.000"}, "population is 195, but the data count 1,322"),
        ("spir", {"start": "2020-05-01", "end": "2020-04-01"}, "empty"),
        ("spir", {"start": "2021-05-01"}, "is empty"),
        ("spir", {"start": "2020-06-25"}, "too short: 5 days"),
        ("spir", {"region": "Contoh"}, "Nearest: 'Kota Contoh'"),
        ("spir", {"columns": "population="}, "Add -p population"),
        ("finite_difference", {"columns": "recovered="}, "needs recoveries.*cori"),
        ("richards", {"chosen_donor": "Italy"}, "Name it in donors"),
        ("richards", {"columns": "confirmed=sembuh, date=x"}, "No column is called 'x'"),
        ("richards", {"data_file": "nowhere.csv"}, "nowhere.csv: Can't open"),
    ],
)
def test_a_bad_parameter_gives_one_line_and_no_files(tmp_path, capsys, paper, given, message):
    assert wabah_run(tmp_path / "out", paper, **{"data_file": TOWN} | given) == 2
    said = capsys.readouterr()
    assert re.fullmatch(f"wabah: .*{message}.*\n", said.err) and not said.out
    assert not (tmp_path / "out").exists()


def test_the_committed_figures_are_not_an_output_folder(capsys):
    assert wabah_run(paths.FIGURES, "spir", data_file=TOWN) == 2
    assert "Choose another" in capsys.readouterr().err


def test_help_lists_every_parameter(capsys):
    with pytest.raises(SystemExit):
        cli.main(["run", "--help"])
    shown = capsys.readouterr().out
    assert all(f"  {name} = " in shown for paper in PAPERS.values() for name in paper.parameters)


def test_text_from_a_command_line_is_converted():
    given = {
        "data_file": "a",
        "dayfirst": "false",
        "region": 3373,
        "columns": "date=A, B; deaths=C",
    }
    values = parameters.check(PAPERS["spir"], given)
    assert (values["dayfirst"], values["region"]) == (False, "3373")
    assert values["columns"] == {"date": "A, B", "deaths": "C"}


def test_papermill_refuses_a_misspelt_parameter(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Nearest: 'population'"):
        papermill.execute_notebook(
            paths.NOTEBOOKS / "02_psbb.ipynb",
            None,
            {"populaton": 5, "output_dir": str(tmp_path)},
            kernel_manager_class=runner.OwnKernel,
            progress_bar=False,
            shutdown_kernel="immediate",
        )


@pytest.mark.usefixtures("no_kernels", "few_futures", "few_panels")
def test_a_users_spreadsheet_with_an_awkward_name(tmp_path, monkeypatch, capsys):
    name, out, before = "=Kota $1 <b>/ $2", tmp_path / "{hasil}", snapshot()
    table = pd.read_csv(TOWN, sep=";").head(45).drop(index=20).assign(wilayah=name)
    with pd.ExcelWriter(tmp_path / "kasus.xlsx") as writer:
        table.drop(columns="penduduk").to_excel(writer, index=False)
        for cell in writer.sheets["Sheet1"]["B"]:
            cell.data_type = "s"
    in_this_process = papermill.execute_notebook

    def execute(notebook, _, given, **__):
        """The name reaches the notebook as the code that papermill writes for it."""
        notebook = parameterize_notebook(load_notebook_node(notebook), given)
        return in_this_process(notebook, None, {})

    monkeypatch.setattr(papermill, "execute_notebook", execute)

    assert wabah_run(out, data_file=tmp_path / "kasus.xlsx", region=name, population=195000) == 0
    said = capsys.readouterr().out
    assert "P = 0" in said and "Missing days were filled in on a straight line: 2020-03-22" in said
    for key, paper in PAPERS.items():
        shown = words(out / key / paper.notebook)
        assert "claims do not apply" in shown and not (out / key / "claims.csv").exists()
        assert not re.search("Jakarta|Java|Korea|Pasuruan|Simulated data", shown)
    assert name in Image.open(out / "spir/fig4.png").info["Title"]
    assert name in words(out / "psbb/02_psbb.ipynb")
    assert pd.read_csv(out / "richards/table1.csv").region.item() == f"'{name}"
    assert snapshot() == before


@pytest.mark.usefixtures("no_kernels", "blank_figures", "few_panels")
def test_without_recoveries_the_notebooks_that_can_still_run(tmp_path, capsys):
    given = {"data_file": TOWN, "columns": "recovered=", "end": "2020-03-31"}
    assert wabah_run(tmp_path, "psbb", "spir", **given) == 2
    said = capsys.readouterr()
    assert "rebuilt" in said.out and "spir notebook needs recoveries" in said.err
    assert (tmp_path / "psbb/fig7.png").exists()


@pytest.mark.usefixtures("no_kernels", "blank_figures", "few_panels")
def test_weekly_counts_without_recoveries_run_through_the_compartment_model(tmp_path):
    file = Path(__file__).with_name("cases") / "year_and_week.csv"
    assert wabah_run(tmp_path, "psbb", data_file=file, population=100000) == 0
    assert "rebuilt" in words(tmp_path / "psbb/02_psbb.ipynb")


@pytest.mark.usefixtures("no_kernels", "blank_figures", "few_futures", "few_panels")
def test_offline_the_main_job_is_a_marked_demonstration(
    no_public_files, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(paths, "BUILD", tmp_path)
    monkeypatch.setattr(paths, "FIGURES", shutil.copytree(paths.FIGURES, tmp_path / "stored"))
    before = snapshot()
    assert tasks.reproduce() == 0
    lines = capsys.readouterr().out.splitlines()
    assert "who_cases.csv" in lines[0] and str(paths.RAW) in lines[0]
    assert "demonstration" in lines[-1] and "no reproduction" in lines[-1]
    assert len(list(tmp_path.glob("demo/*/fig[0-9]*.png"))) == sum(
        p.figures for p in PAPERS.values()
    )
    for path in tmp_path.glob("demo/*/*.png"):
        assert Image.open(path).info["Description"].startswith("Simulated data.")
    assert snapshot() == before


@pytest.mark.public("jakarta_indonesia.csv")
@pytest.mark.usefixtures("no_kernels", "blank_figures", "few_panels")
def test_one_missing_file_demonstrates_only_its_own_papers(tmp_path, monkeypatch, capsys):
    paths.write(
        tmp_path / "raw/jakarta_indonesia.csv", sources.fetch("jakarta_indonesia.csv").read_bytes()
    )
    monkeypatch.setattr(paths, "RAW", tmp_path / "raw")
    monkeypatch.delenv("WABAH_MIRROR", raising=False)
    monkeypatch.delenv("STRICT", raising=False)
    assert wabah_run(tmp_path, "finite_difference", "psbb") == 0
    last = capsys.readouterr().out.splitlines()[-1]
    assert re.fullmatch(
        "Reproduced, in .*: finite_difference. Only demonstrated, in .*demo: psbb.", last
    )
    assert (tmp_path / "finite_difference/claims.csv").exists() and not (tmp_path / "psbb").exists()
    assert (tmp_path / "demo/psbb/fig7.png").exists()


def test_a_fault_outside_the_window_does_not_stop_a_run(tmp_path):
    table = pd.read_csv(TOWN, sep=";")
    table.loc[100:, "positif"] = 3
    table.drop(index=range(5, 30)).to_csv(tmp_path / "a.csv")
    given = {"data_file": str(tmp_path / "a.csv"), "start": "2020-04-05", "end": "2020-06-01"}
    data = inputs.load(PAPERS["spir"], parameters.check(PAPERS["spir"], given))
    assert data.cases.confirmed.tolist() == table.positif[34:92].tolist()


def test_offline_and_strict_is_a_failure(no_public_files, tmp_path, monkeypatch):
    monkeypatch.setenv("STRICT", "1")
    assert wabah_run(tmp_path / "out") == 2 and not (tmp_path / "out").exists()


@pytest.mark.public(*PAPERS["psbb"].sources)
@pytest.mark.usefixtures("no_kernels", "blank_figures", "few_panels")
def test_a_changed_setting_changes_the_results_and_suspends_the_claims(tmp_path):
    assert wabah_run(tmp_path, "psbb", p_after=0.7) == 0
    shown = words(tmp_path / "psbb/02_psbb.ipynb")
    assert "claims do not apply" in shown and "At p = 0.7, Rₑ is 1.244" in shown


def test_a_region_alone_is_a_province():
    paper = PAPERS["spir"]
    data = inputs.load(paper, parameters.check(paper, {"region": "bali"}))
    assert (data.name, data.own, data.published) == ("Bali", True, False) and data.population > 4e6


def test_an_interrupt_ends_the_command_in_one_line(no_kernels, tmp_path, monkeypatch, capsys):
    def stopped(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(papermill, "execute_notebook", stopped)
    assert wabah_run(tmp_path, "spir", data_file=TOWN) == 130
    assert "the run was stopped" in capsys.readouterr().err


@pytest.mark.parametrize(
    "error", [MemoryError(), papermill.PapermillExecutionError(1, 1, "", "MemoryError", "", [])]
)
def test_running_out_of_memory_gets_one_line(tmp_path, monkeypatch, capsys, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(papermill, "execute_notebook", fail)
    assert wabah_run(tmp_path, "spir", data_file=TOWN) == 2
    assert re.fullmatch("wabah: .*ran out of memory.*\n", capsys.readouterr().err)


def test_papers_run_two_at_a_time_and_the_slowest_first(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    started, pair = [], threading.Barrier(2, timeout=60)

    def work(key):
        started.append(key)
        if key in started[:2]:
            pair.wait()

    runner.side_by_side(work, list(PAPERS))
    assert sorted(started) == sorted(PAPERS) and all(PAPERS[key].slow for key in started[:2])


def test_offline_a_given_parameter_is_not_dropped_for_a_demonstration(no_public_files, tmp_path):
    assert wabah_run(tmp_path / "out", "psbb", p_after=0.7) == 2
    assert not (tmp_path / "out").exists()
