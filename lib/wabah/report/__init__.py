"""Results out: figures, sentences, tables, claims and pages."""

from functools import partial

from wabah._moved import submodule
from wabah.report.panels import Bars, Map, Panel
from wabah.report.text import day, latest, note, number, people, period, say

__all__ = ["Bars", "Map", "Panel", "day", "latest", "note", "number", "people", "period", "say"]
__getattr__ = partial(submodule, __name__)
