"""For tests/ and notebooks/ alike: no network, no writing to figures/, and honest skips.

A test is skipped only if a public file that it needs is missing; under STRICT=1 it fails instead.
One that reaches its files through a command names them: `@pytest.mark.public("provinces.csv")`.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads: tests run side by side

import pytest

from wabah.cases import sources
from wabah.core import paths
from wabah.core.errors import DataUnavailableError
from wabah.papers import PAPERS
from wabah.run import runner


def pytest_configure():
    os.environ["WABAH_OFFLINE"] = "1"
    os.environ["WABAH_FIGURES"] = str(paths.BUILD / "nbval")


def files_named_by(item):
    for paper in PAPERS.values():
        if item.path.name == paper.notebook:
            return paper.sources
    return [name for mark in item.iter_markers("public") for name in mark.args]


def pytest_runtest_setup(item):
    for name in files_named_by(item):
        sources.fetch(name)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.excinfo and call.excinfo.errisinstance(DataUnavailableError) and not runner.strict():
        report.outcome = "skipped"
        report.longrepr = str(item.path), 0, f"{call.excinfo.value} See `make data`."
    return report
