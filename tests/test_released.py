"""What was released keeps working. `released/` holds what 8e36a1a offered and wrote."""

import inspect
import re
import shutil
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pandas as pd
import papermill
import pytest

from wabah._moved import MOVED
from wabah.core import paths
from wabah.report.folder import contents
from wabah.run import index, runner
from wabah.run.papers import PAPERS

RELEASED = Path(__file__).with_name("released")
INTERFACE = (RELEASED / "interface.txt").read_text().splitlines()[1:]


@pytest.mark.parametrize("module", [line for line in INTERFACE if ":" not in line])
def test_every_name_and_argument_is_still_there(module):
    loaded = import_module(module)
    for line in (line for line in INTERFACE if line.startswith(f"{module}:")):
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


def test_modules_are_reached_from_a_bare_import_and_by_python_m():
    code = "import wabah; wabah.spir.step, wabah.rt.kalman.update, wabah.errors.InputError"
    subprocess.run([sys.executable, "-c", code], check=True)
    command = [sys.executable, "-m", "wabah.tasks", "binder-link"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "mybinder.org" in done.stdout or "git remote add" in done.stderr


@pytest.mark.parametrize("key", PAPERS)
def test_the_released_notebooks_run_on_a_users_file(key, tmp_path):
    given = {"data_file": str(paths.EXAMPLES / "kota.csv"), "end": "2020-04-20"}
    papermill.execute_notebook(
        RELEASED / PAPERS[key].notebook,
        None,
        given | {"output_dir": str(tmp_path)},
        kernel_manager_class=runner.OwnKernel,
        progress_bar=False,
    )
    assert sum("Kota Contoh" in title for title in contents(tmp_path / key).values()) >= 3


def test_a_released_result_folder_opens_and_keeps_its_columns(tmp_path):
    shutil.copytree(RELEASED / "results", tmp_path, dirs_exist_ok=True)
    assert len(contents(tmp_path / "spir")) == 17
    assert index.verdicts(tmp_path, "spir").count("reproduced") == 14
    for path in (tmp_path / "spir").iterdir():
        then, now = (
            pd.read_csv(folder / "spir" / path.name) for folder in (tmp_path, paths.FIGURES)
        )
        assert list(now)[: then.shape[1]] == list(then)
