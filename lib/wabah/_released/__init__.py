"""What is here only so that programs written against an earlier release keep working.

This file has the table of old modules. Nothing in wabah itself should use one.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# Each module that has moved: its released name, and the module that it is today.
MOVED = {
    "wabah.arrays": "wabah.core.arrays",
    "wabah.cases.examples": "wabah.rt.examples",
    "wabah.cases.files": "wabah.cases.reader.files",
    "wabah.cases.headers": "wabah.cases.reader.headers",
    "wabah.cases.series": "wabah.cases.reader.series",
    "wabah.cases.values": "wabah.cases.reader.values",
    "wabah.core.kalman": "wabah.kalman",
    "wabah.counts": "wabah.core.counts",
    "wabah.errors": "wabah.core.errors",
    "wabah.inputs": "wabah.run.inputs",
    "wabah.papers": "wabah.run.papers",
    "wabah.parameters": "wabah.run.parameters",
    "wabah.paths": "wabah.core.paths",
    "wabah.report": "wabah._released.report",
    "wabah.report.claims": "wabah.audit.claims",
    "wabah.report.diagrams": "wabah.show.diagrams",
    "wabah.report.figures": "wabah.show.figures",
    "wabah.report.folder": "wabah.show.folder",
    "wabah.report.html": "wabah._released.html",
    "wabah.report.index": "wabah.run.index",
    "wabah.report.lessons": "wabah._released.lessons",
    "wabah.report.panels": "wabah.show.panels",
    "wabah.report.text": "wabah.show.text",
    "wabah.rt.kalman": "wabah.kalman",
    "wabah.rules": "wabah.core.rules",
    "wabah.run.html": "wabah._released.html",
    "wabah.runner": "wabah.run.runner",
    "wabah.study": "wabah.run.study",
    "wabah.tasks": "wabah.run.tasks",
    "wabah.theorems": "wabah.audit.theorems",
}


class OldModules:
    """Imports an old name as the very module that it has become, and only when asked to."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


def submodule(package: str, name: str) -> ModuleType:
    """`package.name`, imported on first use, so that `import wabah` alone reaches every module."""
    if name.startswith("_") or not name.isidentifier() or not find_spec(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


def names_moved(module: str, home: str, names: str) -> Callable[[str], Any]:
    """A `__getattr__` for a `module` that was released with `names`, which now live in `home`."""
    moved = names.split()

    def find(name: str) -> Any:
        if name in moved:
            return getattr(import_module(home), name)
        if name == "__all__":  # for `from module import *`
            return [own for own in vars(sys.modules[module]) if not own.startswith("_")] + moved
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find
