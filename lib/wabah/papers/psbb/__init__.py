"""Adi and Ndii (2020). The model is in `psbb.py` and `psbb_fit.py`."""

from functools import partial

from wabah.cases import public
from wabah.cases.studied import Area
from wabah.core.rules import SHARE, Rule
from wabah.papers.paper import Paper
from wabah.psbb import P_AFTER, SWITCH_DAY, Parameters

STUDIED = Area("Jakarta", "2020-03-03", "2020-04-21", 10_645_000)

PAPER = Paper(
    key="psbb",
    notebook="02_psbb.ipynb",
    title="Social restrictions (PSBB)",
    citation="Adi and Ndii (2020)",
    figures=7,
    tables=1,
    sources=("jakarta_indonesia.csv", "jakarta_odp_pdp.csv"),
    series=partial(public.bulletin, "Jakarta"),
    region=STUDIED.region,
    window=STUDIED.window,
    population=STUDIED.population,
    settings={
        "switch_day": (SWITCH_DAY, Rule(int, 2, 2000)),
        "p_before": (Parameters.p, Rule(float, 0, 0.99)),
        "p_after": (P_AFTER, SHARE),
        "beta": (Parameters.beta, Rule(float, 1e-12, 1e-3)),
        "mu": (Parameters.mu, Rule(float, 1e-6, 1e-2)),
    },
    cover="fig5",
    demo={"data_file": "province.csv", "end": "2020-04-30"},
    always=(*(f"fig{n}" for n in range(1, 8)), "peak_map", "sensitivity", "compartments"),
)
