"""Ways to run a report, and to run a notebook without waiting for a kernel or a repeated fit."""

from pathlib import Path

import matplotlib
import pandas as pd
import papermill
import pytest
from IPython.utils.capture import capture_output
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from nbformat import from_dict
from remember import not_yet_drawn, remembered
from shells import new_shell

from wabah import cli, psbb_fit, richards_forecast, sird, spir
from wabah.rt import calibrated, scores
from wabah.rt.renewal import daily
from wabah.run import runner
from wabah.show import figures
from wabah.trend.assumptions import Assumptions

CASES = Path(__file__).with_name("cases")
SLOW_AND_PURE = {
    calibrated: ["run"],
    daily: ["estimate"],
    psbb_fit: ["calibrate", "fit_efficacy", "peak_map"],
    richards_forecast: ["fit"],
    richards_forecast.Fit: ["bootstrap", "profile"],
    scores: ["scoreboard"],
    sird: ["estimate"],
    spir: ["extended_kalman_filter"],
}


def run_in_this_process(notebook, _=None, given=None, **__):
    """What `papermill.execute_notebook` does: set the parameters, and store each cell's outputs."""
    with new_shell() as shell:
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            with capture_output() as captured:
                shell.run_cell(cell.source).raise_error()
            cell.outputs = [as_text(output) for output in captured.outputs]
            if "parameters" in cell.metadata.get("tags", []):
                shell.push(given)
    return notebook


def as_text(output):
    data = {kind: value for kind, value in output.data.items() if kind.startswith("text/")}
    return from_dict({"output_type": "display_data", "data": data, "metadata": output.metadata})


@pytest.fixture
def no_nearby(monkeypatch):
    """A report's page goes without its table of other assumptions, which takes four more fits."""
    monkeypatch.setattr(Assumptions, "nearby", lambda _: {})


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
    for owner, names in SLOW_AND_PURE.items():
        for name in names:
            monkeypatch.setattr(owner, name, remembered(getattr(owner, name)))


@pytest.fixture
def few_futures(monkeypatch, no_repeats):
    """For a test that reads no Richards band: one origin and ten futures take the path of many."""
    backtest, bootstrap = richards_forecast.backtest, richards_forecast.Fit.bootstrap

    def from_one_origin(totals, origins, *args, **options):
        return backtest(totals, origins[2:3], *args, **options)

    monkeypatch.setattr(richards_forecast, "backtest", from_one_origin)
    monkeypatch.setattr(
        richards_forecast.Fit, "bootstrap", lambda *given, **_: bootstrap(*given, 10)
    )


@pytest.fixture
def no_kernels(monkeypatch, no_repeats):
    """The commands run their notebooks here, one after the other."""
    monkeypatch.setattr(papermill, "execute_notebook", run_in_this_process)
    monkeypatch.setattr(runner, "side_by_side", lambda work, keys: list(map(work, keys)))


@pytest.fixture
def rough_figures(monkeypatch):
    """Lines are painted small and labels are only typeset, with no search for the best margins."""
    style = dict(matplotlib.rc_params_from_file(figures.STYLE, use_default_template=False))
    style |= {"savefig.dpi": 30}
    monkeypatch.setattr(figures, "STYLE", style)
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", lambda *_: None)
    monkeypatch.setattr(RendererAgg, "draw_text", lambda *_, **__: None)


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are built and saved but not painted, which is most of their cost."""
    monkeypatch.setattr(Figure, "draw", lambda *_: None)


@pytest.fixture
def few_panels(monkeypatch):
    """Each figure has its title and caveat, but only the panels that this test has not drawn so."""
    draw, drawn = figures._draw_panels, set()

    def draw_what_is_new(body, panels, *options):
        return draw(body, not_yet_drawn(panels, drawn), *options)

    monkeypatch.setattr(figures, "_draw_panels", draw_what_is_new)
