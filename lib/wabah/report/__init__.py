"""Results out: figures, sentences, tables and pages."""

from typing import TYPE_CHECKING, Any

from wabah._moved import submodule
from wabah.report.text import day, latest, note, number, people, period, say

if TYPE_CHECKING:
    from wabah.report.panels import Bars, Map, Panel

__all__ = ["Bars", "Map", "Panel", "day", "latest", "note", "number", "people", "period", "say"]


def __getattr__(name: str) -> Any:
    """The panels come on first use, since `wabah report` needs no matplotlib."""
    if name in ("Bars", "Map", "Panel"):
        return getattr(submodule(__name__, "panels"), name)
    return submodule(__name__, name)
