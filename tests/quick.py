"""Fixtures that spare the slowest tests work which none of their assertions can see."""

import gc

import matplotlib
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.layout_engine import ConstrainedLayoutEngine

from wabah.show import figures


@pytest.fixture
def rough_figures(monkeypatch):
    """Lines are painted small and labels are only typeset, with no search for the best margins."""
    style = dict(matplotlib.rc_params_from_file(figures.STYLE, use_default_template=False))
    style |= {"savefig.dpi": 30}
    monkeypatch.setattr(figures, "STYLE", style)
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)
    monkeypatch.setattr(RendererAgg, "draw_text", lambda *_, **__: None)


@pytest.fixture
def no_garbage_search():
    """Figures are many small objects, and Python would look through them all again and again."""
    gc.freeze()
    gc.disable()
    yield
    gc.enable()
    gc.unfreeze()
