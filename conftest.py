"""For tests/ and notebooks/ alike: no network, no writing to figures/, and honest skips."""

import os

import pytest

from wabah.cases import sources
from wabah.core import paths
from wabah.run import runner


def pytest_configure():
    os.environ["WABAH_OFFLINE"] = "1"
    os.environ["WABAH_FIGURES"] = str(paths.BUILD / "nbval")


def pytest_collection_modifyitems(items):
    needy = [i for i in items if i.get_closest_marker("public") or i.path.suffix == ".ipynb"]
    if needy and (problems := sources.missing(sources.registry())):
        if runner.strict():
            raise pytest.UsageError(
                "\n".join(["STRICT=1, and public files are missing:", *problems])
            )
        for item in needy:
            item.add_marker(pytest.mark.skip("needs the public data files: see `make data`"))
