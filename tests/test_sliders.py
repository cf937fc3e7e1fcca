"""Sliders are live for a person, and a still picture for everything else."""

import json
from pathlib import Path

import pandas as pd
import pytest
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filemanager import FileContentsManager
from traitlets.config import Config

from wabah import InputError
from wabah.core import paths
from wabah.run import study as study_module
from wabah.run.sliders import Slider, controls
from wabah.run.study import Study
from wabah.show import Panel

WIDGET = "application/vnd.jupyter.widget-view+json"


def draw(slope):
    if slope == 3:
        raise InputError("That is too steep.")
    line = pd.Series([0, slope, 4]).rename_axis("day")
    return [Panel("cases", lines={"line": line})], f"<b>{slope}</b>"


@pytest.fixture
def show(tmp_path, monkeypatch):
    """Runs a cell of sliders, and gives the forms in which it is shown, and any widget."""

    def show(live):
        shown, made = [], []

        def kept(*arguments):
            made.append(controls(*arguments))
            return made[0]

        monkeypatch.setattr(study_module, "display", lambda forms, **_: shown.append(forms))
        monkeypatch.setattr(study_module, "controls", kept)
        if live:
            monkeypatch.setattr(study_module, "someone_is_there", lambda: True)
        given = {"data_file": str(paths.EXAMPLES / "kota.csv"), "output_dir": str(tmp_path)}
        Study("psbb", given).sliders("A line", draw, slope=Slider("slope", [1, 2, 3], 1))
        return shown[-1], made

    return show


def test_with_nobody_there_it_is_a_picture_and_no_widget(show, capsys):
    forms, widgets = show(live=False)
    assert set(forms) == {"image/png", "text/plain"} and not widgets
    assert "sliders appear when you run" in capsys.readouterr().out


def test_a_move_redraws_and_writes_nothing(show, tmp_path):
    forms, [box] = show(live=True)
    handle, picture, caption = box.children
    assert forms[WIDGET]["model_id"] == box.model_id and forms["image/png"] == picture.value
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    handle.value = 2
    assert picture.value != forms["image/png"] and caption.value == "&lt;b&gt;2&lt;/b&gt;"
    handle.value = 3
    assert caption.value == "That is too steep." and picture.layout.visibility == "hidden"
    handle.value = 1
    assert picture.value == forms["image/png"] and picture.layout.visibility == "visible"
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_a_starting_value_takes_its_place_among_the_options():
    assert list(Slider("p", [0.6, 0.7], 0.662).options) == ["0.6", "0.662", "0.7"]
    assert Slider("p", [0.1 + 0.2, 0.4], 0.3).options == {"0.3": 0.3, "0.4": 0.4}
    days = pd.date_range("2020-03-11", periods=2)
    assert list(Slider("day", days, days[1]).options) == ["11 March 2020", "12 March 2020"]


def test_jupyters_server_saves_our_sliders_as_their_picture_and_leaves_other_widgets(tmp_path):
    """The file is what JupyterLab 4.7 had to save after Run All. nbval runs it too."""
    notebook = json.loads(Path(__file__).with_name("saved_by_jupyterlab.ipynb").read_text())
    ours = notebook["cells"][1]["outputs"][0]
    notebook["cells"][2]["outputs"] = [json.loads(json.dumps(ours)) | {"metadata": {}}]
    settings = Config(json.loads((paths.PACKAGE / "run/lab.json").read_text()))
    settings.NotebookNotary.db_file, settings.NotebookNotary.secret = ":memory:", b"none"
    server = ServerApp(config=settings, root_dir=str(tmp_path))
    server.init_event_logger()
    server.contents_manager = FileContentsManager(parent=server, root_dir=str(tmp_path))
    server.init_server_extensions()
    server.load_server_extensions()
    server.contents_manager.save({"type": "notebook", "content": notebook}, "a.ipynb")
    _, sliders, other = json.loads((tmp_path / "a.ipynb").read_text())["cells"]
    assert set(sliders["outputs"][0]["data"]) == {"image/png", "text/plain"}
    assert WIDGET in other["outputs"][0]["data"]
