"""For tests/ and notebooks/ alike: no network, no writing to figures/, and honest skips.

Once nbval has run a notebook, one more test compares the files that it wrote with figures/.

A test is skipped only if a public file that it needs is missing; under STRICT=1 it fails instead.
One that reaches its files through a command names them: `@pytest.mark.public("provinces.csv")`.
"""

import os
import shutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: tests run side by side

import pytest

from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError
from wabah.papers import PAPERS
from wabah.run import compare, runner, stored

WRITTEN = paths.BUILD / "nbval"
KEYS = {paper.notebook: key for key, paper in PAPERS.items()}


class Results(pytest.Item):
    def runtest(self):
        keys = [KEYS[self.path.name]]
        ours = compare.files_in(paths.FIGURES, keys)
        found = compare.differences(ours, compare.files_in(WRITTEN, keys))
        wrong = [f"{name}: {how}" for name, how in found.items() if how != compare.BY_PIXELS]
        if wrong or not ours:
            heading = f"{WRITTEN} and figures/ differ."
            advice = stored.all_edits() or ["If you changed the library to do so: make refresh"]
            pytest.fail("\n".join([heading, *wrong, *advice]), pytrace=False)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    last_cells = {item.path.name: item for item in items if item.path.name in KEYS}
    for cell in last_cells.values():
        results = Results.from_parent(cell.parent, name="figures and tables")
        items.insert(items.index(cell) + 1, results)


def pytest_ignore_collect(collection_path):
    """nbval leaves alone the start page, and a user's own notebooks."""
    return (collection_path.parent == paths.NOTEBOOKS and collection_path.name not in KEYS) or None


def pytest_configure():
    os.environ["WABAH_OFFLINE"] = "1"
    os.environ["WABAH_FIGURES"] = str(WRITTEN)


def files_named_by(item):
    if item.path.name in KEYS:
        return PAPERS[KEYS[item.path.name]].sources
    if item.path.name == "saved_by_jupyterlab.ipynb":
        return PAPERS["psbb"].sources
    return [name for mark in item.iter_markers("public") for name in mark.args]


def pytest_runtest_setup(item):
    if item.path.name in KEYS and item.name == "Cell 0":  # an earlier run's files prove nothing
        shutil.rmtree(WRITTEN / KEYS[item.path.name], ignore_errors=True)
    for name in files_named_by(item):
        sources.fetch(name)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo and call.excinfo.errisinstance(DataUnavailableError) and not runner.strict():
        report.outcome = "skipped"
        report.longrepr = str(item.path), 0, f"{call.excinfo.value} See `make data`."
    return report
