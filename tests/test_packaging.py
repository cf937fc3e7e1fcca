import ast
import json
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import import_module
from importlib.metadata import packages_distributions

import matplotlib
import pytest
import yaml

from wabah import InputError
from wabah.core import paths
from wabah.run.binder import binder_url

PROJECT = tomllib.loads((paths.ROOT / "pyproject.toml").read_text())["project"]


def test_the_wheel_runs_from_an_empty_folder_and_beside_a_rival_kernel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=paths.ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert not [name for name in wheel.namelist() if "/raw/" in name]
        assert not [name for name in wheel.namelist() if re.search("branching|book\\.|build", name)]
        wheel.extractall(tmp_path / "site")
    (tmp_path / "empty").mkdir()
    environment = {k: v for k, v in os.environ.items() if k not in ("STRICT", "WABAH_MIRROR")}
    environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(tmp_path))
    environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # or it lists every font again
    environment["PYTHONPATH"] = str(tmp_path / "site")
    kernel = {"argv": ["false"], "display_name": "another Python", "language": "python"}
    paths.write(tmp_path / "kernels/python3/kernel.json", json.dumps(kernel))
    environment["JUPYTER_PATH"] = str(tmp_path)
    unpainted = "from matplotlib.figure import Figure; Figure.draw = lambda *_: None"
    paths.write(tmp_path / "ipython/profile_default/startup/figures.py", unpainted)
    environment["IPYTHONDIR"] = str(tmp_path / "ipython")
    report = ["report", str(paths.EXAMPLES / "kota.csv"), "--out", "page"]
    run = ["run", "finite_difference", "--out", "out"]
    done = subprocess.run(
        [sys.executable, "-c", f"from wabah.cli import main; exit(main({report}) or main({run}))"],
        cwd=tmp_path / "empty",
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "no reproduction" in done.stdout.splitlines()[-1], done.stderr
    assert (tmp_path / "empty/out/demo/finite_difference/fig12.png").exists()
    [executed] = (tmp_path / "empty/out/demo/finite_difference").glob("*.ipynb")
    assert "papermill" in json.loads(executed.read_text("utf-8"))["metadata"]
    assert "Kota Contoh" in (tmp_path / "empty/page/index.html").read_text("utf-8")
    assert (tmp_path / "site/wabah/data/salatiga.csv").exists()


def test_the_lock_file_pins_all_that_the_project_and_binder_name():
    lines = (paths.ROOT / "requirements.txt").read_text().splitlines()
    pinned = {
        re.fullmatch(r"([\w.-]+)==[\w.]+( ;.*)?", line)[1] for line in lines if line[0] != "#"
    }
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    assert {re.split("[>=]", name)[0] for name in wanted} <= pinned
    *conda, pip = yaml.safe_load((paths.ROOT / "environment.yml").read_text())["dependencies"]
    assert {"python=3.11", "make"} <= set(conda)
    assert set(pip["pip"]) - pinned == {"-r requirements.txt", "-e ."}


def test_every_package_that_we_import_is_declared():
    def names(requirements):
        return {re.split("[>=]", line)[0] for line in requirements}

    optional = {"html.py": PROJECT["optional-dependencies"]["html"], "sliders.py": ["ipywidgets"]}
    providers = packages_distributions()
    for path in paths.PACKAGE.rglob("*.py"):
        declared = names(PROJECT["dependencies"] + optional.get(path.name, []))
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                top = getattr(node, "module", node.names[0].name).split(".")[0]
                if top not in {"wabah", *sys.stdlib_module_names}:
                    assert providers[top][0].lower().replace("_", "-") in declared, (path, top)


def test_the_old_exporter_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "wabah._released.html", raising=False)
    monkeypatch.setitem(sys.modules, "bs4", None)
    with pytest.raises(ImportError, match="needs bs4.*pip install beautifulsoup4"):
        import_module("wabah._released.html")


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((paths.ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == PROJECT["version"] and citation["date-released"]


@pytest.mark.parametrize(
    "remote, spec",
    [
        ("git@github.com:owner/wabah.git", "gh/owner/wabah"),
        ("https://name:token@github.com/owner/wabah/", "gh/owner/wabah"),
        ("ssh://git@ssh.github.com:443/owner/wabah.git", "gh/owner/wabah"),
        ("ssh://git@altssh.gitlab.com:443/a/wabah.git", "gl/a%2Fwabah"),
        ("ssh://git@gitlab.com:22/a/b/wabah.git", "gl/a%2Fb%2Fwabah"),
        ("https://git.example.org/a/wabah.git", "git/https%3A%2F%2Fgit.example.org%2Fa%2Fwabah"),
    ],
)
def test_binder_links(remote, spec):
    assert binder_url(remote).startswith(f"https://mybinder.org/v2/{spec}/HEAD")


@pytest.mark.parametrize("remote", ["", "/srv/git/wabah.git", "../wabah", "file:///a.b/c", "a.b/c"])
def test_no_link_is_invented(remote):
    with pytest.raises(InputError, match="git remote add"):
        binder_url(remote)
