"""A folder for each paper, with all that concerns it except its model.

A folder's `__init__.py` says what the paper studies, as `PAPER`, and its `audit.py` judges the
claims. A new folder is found without being listed anywhere.
"""

from importlib import import_module
from pkgutil import iter_modules

from wabah.core.rules import SHARE
from wabah.papers.paper import READING, SHARED, Kind, Paper

__all__ = ["PAPERS", "READING", "SHARE", "SHARED", "Kind", "Paper"]

_FOLDERS = [module.name for module in iter_modules(__path__) if module.ispkg]
_FOUND: list[Paper] = [import_module(f"{__name__}.{folder}").PAPER for folder in _FOLDERS]
PAPERS = {paper.key: paper for paper in sorted(_FOUND, key=lambda paper: paper.notebook)}
