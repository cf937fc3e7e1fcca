"""What a notebook shows: its figures, sentences and tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wabah._released import old_name
from wabah.show.text import day, latest, note, number, people, period, say

if TYPE_CHECKING:
    from wabah.show.panels import Bars, Map, Panel

__all__ = ["Bars", "Map", "Panel", "day", "latest", "note", "number", "people", "period", "say"]


def __getattr__(name: str) -> Any:
    """The panels come on first use, since `wabah report` needs no matplotlib."""
    if name in ("Bars", "Map", "Panel"):
        return getattr(import_module("wabah.show.panels"), name)
    return old_name(__name__, name)
