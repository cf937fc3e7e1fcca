"""Four papers on COVID-19 in Indonesia, reproduced, and their methods for your own data."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from wabah import _released

if TYPE_CHECKING:
    from wabah.cases.reader import read_cases, read_regions
    from wabah.core.errors import InputError
    from wabah.rt.estimate import estimate_rt
    from wabah.rt.forecast import forecast
    from wabah.rt.intervals import gamma_days

__all__ = ["InputError", "estimate_rt", "forecast", "gamma_days", "read_cases", "read_regions"]

# Each is imported on first use: pandas and SciPy take a second or two to load.
_HOMES = {
    "InputError": "core.errors",
    "estimate_rt": "rt.estimate",
    "forecast": "rt.forecast",
    "gamma_days": "rt.intervals",
    "read_cases": "cases.reader",
    "read_regions": "cases.reader",
}
sys.meta_path.insert(0, _released.OldModules)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"wabah.{_HOMES[name]}"), name)
    return _released.old_name(__name__, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
