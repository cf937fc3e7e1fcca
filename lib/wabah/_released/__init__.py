"""What is here only so that programs written against an earlier release keep working.

This file has the tables of old names. Nothing in wabah itself should use one. A file named after
a paper has the code that only copies of its released notebooks need.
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
    "wabah.parameters": "wabah.run.parameters",
    "wabah.paths": "wabah.core.paths",
    "wabah.report.claims": "wabah.audit.claims",
    "wabah.report.diagrams": "wabah.show.diagrams",
    "wabah.report.figures": "wabah.show.figures",
    "wabah.report.folder": "wabah.show.folder",
    "wabah.report.html": "wabah._released.html",
    "wabah.report.index": "wabah._released.index",
    "wabah.report.panels": "wabah.show.panels",
    "wabah.report.text": "wabah.show.text",
    "wabah.rt.kalman": "wabah.kalman",
    "wabah.rules": "wabah.core.rules",
    "wabah.run.html": "wabah._released.html",
    "wabah.run.index": "wabah._released.index",
    "wabah.run.papers": "wabah.papers",
    "wabah.runner": "wabah.run.runner",
    "wabah.show.lessons.rt": "wabah.show.panels",
    "wabah.study": "wabah.run.study",
    "wabah.tasks": "wabah.run.tasks",
    "wabah.theorems": "wabah.audit.theorems",
}
for _paper in ("richards", "psbb", "finite_difference", "spir"):
    MOVED[f"wabah.audit.hindsight.{_paper}"] = f"wabah.papers.{_paper}.hindsight"
    MOVED[f"wabah.show.lessons.{_paper}"] = f"wabah.papers.{_paper}.lesson"

# Each module that has lost names: for each of their homes, the names. OLD=NEW has been renamed too.
# A module that is gone altogether is made from its entry here.
NAMES = {
    "wabah.audit.hindsight": {},
    "wabah.audit.theorems": {
        "papers.psbb.theorems": "TRIALS psbb_region_holds psbb_threshold_holds",
        "papers.richards.theorems": "solves_richards_ode",
        "papers.spir.theorems": "spir_equations spir_paths",
    },
    "wabah.cases.public": {
        "_released.pasuruan": "pasuruan",
        "papers.richards": "DONORS",
        "papers.spir.data": "jakarta_intake west_java_later west_java_stored_rt",
    },
    "wabah.cases.studied": {
        "papers.finite_difference": "FD_INDONESIA=INDONESIA FD_JAKARTA=JAKARTA "
        "FD_SALATIGA=SALATIGA",
        "papers.psbb": "PSBB=STUDIED",
        "papers.richards": "RICHARDS=STUDIED",
        "papers.spir": "SPIR=STUDIED SPIR_RESTRICTION=RESTRICTED",
    },
    "wabah.report": {"show": "Bars Map Panel day latest note number people period say"},
    "wabah.report.lessons": {
        "papers.finite_difference.lesson": "rate_panel",
        "papers.psbb.lesson": "active_cases doubt_calibration peaks",
        "papers.richards.lesson": "backtest_panels doubt_projection fit_panels outlook "
        "profile_panel to_come",
        "papers.spir.lesson": "doubt_compartments rule_met rule_panels",
        "show.panels": "rt_panel",
    },
    "wabah.rt.calibrated": {
        "rt.filter_bank": "CHANCE CLUMP DRIFT NOISE START START_VARIANCE STEP_VARIANCE WEEKDAYS"
    },
    "wabah.rt.renewal": {
        "rt.cori": "WEEK MIN_TOTAL MIN_PRESSURE PRIOR_SHAPE PRIOR_SCALE exponential_interval "
        "new_cases pressure supported cori gamma_band"
    },
    "wabah.run.inputs": {"_released.inputs": "Inputs"},
    "wabah.run.tasks": {"run.binder": "binder_url"},
    "wabah.show.diagrams": {
        "papers.psbb.diagram": "PSBB=DIAGRAM",
        "papers.spir.diagram": "SPIR=DIAGRAM",
    },
    "wabah.show.lessons": {},
}
EMPTY_INPUTS: dict[str, Any] = {"donors": {}, "salatiga": None}  # which every paper's inputs had


class OldModules:
    """Imports a module that is gone, when asked to. One that has moved is the very same module."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        loader: Any = self
        if name in MOVED or name in NAMES:
            return ModuleSpec(name, loader, is_package=name in NAMES)
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MOVED:
            sys.modules[module.__name__] = import_module(MOVED[module.__name__])
        else:
            vars(module)["__getattr__"] = old_names(module.__name__)

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


def old_names(module: str) -> Callable[[str], Any]:
    """A `__getattr__` that finds the names which `module` has lost, and a package's modules."""
    moved = {
        entry.split("=")[0]: (f"wabah.{home}", entry.split("=")[-1])
        for home, entries in NAMES.get(module, {}).items()
        for entry in entries.split()
    }

    def find(name: str) -> Any:
        own = vars(sys.modules[module])
        if name in moved:
            home, new_name = moved[name]
            return getattr(import_module(home), new_name)
        if name == "__all__":  # for `from module import *`
            return [*(known for known in own if not known.startswith("_")), *moved]
        retired = f"{__name__}.{module.removeprefix('wabah.papers.').split('.')[0]}"
        if module.startswith("wabah.papers.") and name[0] != "_" and find_spec(retired):
            return getattr(import_module(retired), name)
        may_be_module = "__path__" in own and name.isidentifier() and not name.startswith("_")
        if may_be_module and find_spec(f"{module}.{name}"):
            return import_module(f"{module}.{name}")
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find
