"""Ways to run a report, and to run a notebook without waiting for a kernel or a repeated fit.

Things are named in text, or imported late, since the workers wait while pytest loads this file.
"""

from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest
from remember import not_yet_drawn, remembered

from wabah import cli

CASES = Path(__file__).with_name("cases")
SLOW_AND_PURE = [
    "tomllib.loads",
    "wabah.cases.public.provinces",
    "wabah.psbb_fit.calibrate",
    "wabah.psbb_fit.fit_efficacy",
    "wabah.psbb_fit.peak_map",
    "wabah.richards_forecast.fit",
    "wabah.richards_forecast.Fit.bootstrap",
    "wabah.richards_forecast.Fit.profile",
    "wabah.rt.calibrated.run",
    "wabah.rt.renewal.daily.estimate",
    "wabah.sird.estimate",
    "wabah.spir.extended_kalman_filter",
]


@pytest.fixture
def no_nearby(monkeypatch):
    """A report's page goes without its table of other assumptions, which takes four more fits."""
    monkeypatch.setattr("wabah.trend.assumptions.Assumptions.nearby", lambda _: {})


@pytest.fixture
def report(tmp_path, no_nearby):
    """Runs `wabah report` on a file in cases/, and gives the first row of its summary."""

    def report(name, *flags):
        assert cli.main(["report", str(CASES / name), *flags, "--out", str(tmp_path)]) == 0
        return pd.read_csv(tmp_path / "summary.csv", keep_default_na=False).iloc[0]

    return report


@pytest.fixture
def no_repeats(monkeypatch):
    """Not for a test that patches what these functions use, or asks if two calls agree."""
    for name in SLOW_AND_PURE:
        monkeypatch.setattr(name, remembered(resolve_name(name)))


@pytest.fixture
def few_futures(monkeypatch, no_repeats):
    """For a test that reads no Richards band: one origin and ten futures take the path of many."""
    from wabah import richards_forecast

    backtest, bootstrap = richards_forecast.backtest, richards_forecast.Fit.bootstrap

    def from_one_origin(totals, origins, *args, **options):
        return backtest(totals, origins[2:3], *args, **options)

    monkeypatch.setattr(richards_forecast, "backtest", from_one_origin)
    monkeypatch.setattr(richards_forecast.Fit, "bootstrap", lambda *args, **_: bootstrap(*args, 10))


@pytest.fixture
def no_kernels(monkeypatch, no_repeats):
    """The commands run their notebooks here, one after the other."""
    from shells import run_in_this_process

    monkeypatch.setattr("papermill.execute_notebook", run_in_this_process)
    monkeypatch.setattr("wabah.run.runner.side_by_side", lambda work, keys: list(map(work, keys)))


@pytest.fixture
def rough_figures(monkeypatch):
    """Lines are painted small and labels are only typeset, with no search for the best margins."""
    from matplotlib import layout_engine, rc_params_from_file
    from matplotlib.backends.backend_agg import RendererAgg

    from wabah.show import figures

    style = dict(rc_params_from_file(figures.STYLE, use_default_template=False))
    monkeypatch.setattr(figures, "STYLE", style | {"savefig.dpi": 30})
    monkeypatch.setattr(layout_engine.ConstrainedLayoutEngine, "execute", lambda *_: None)
    monkeypatch.setattr(RendererAgg, "draw_text", lambda *_, **__: None)


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are built and saved but not painted, which is most of their cost."""
    monkeypatch.setattr("matplotlib.figure.Figure.draw", lambda *_: None)


@pytest.fixture
def few_panels(monkeypatch):
    """Each figure has its title and caveat, but only the kinds of panel new to this test."""
    from wabah.show import figures

    draw, drawn = figures._draw_panels, set()

    def draw_what_is_new(body, panels, *options):
        return draw(body, not_yet_drawn(panels, drawn), *options)

    monkeypatch.setattr(figures, "_draw_panels", draw_what_is_new)
