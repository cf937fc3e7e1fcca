"""Hasan and Nasution (2020). Its models are `spir.py` and `sird.py`, filtered by `kalman.py`."""

from wabah import spir
from wabah.cases import public
from wabah.cases.studied import Area, Studied
from wabah.core.rules import CFR, DAYS, SPREAD
from wabah.papers.paper import Paper

STUDIED = Area("West Java", "2020-03-06", "2020-06-11", 48_683_861)
RESTRICTED = Studied("West Java", "2020-05-06", "2020-05-20")

PAPER = Paper(
    key="spir",
    notebook="04_spir.ipynb",
    title="SPIR and its Kalman filter",
    citation="Hasan and Nasution (2020)",
    figures=4,
    tables=2,
    sources=(
        "west_java.txt",
        "west_java_with_deaths.mat",
        "west_java_rt_without_probable.mat",
        "jakarta_indonesia.csv",
        "provinces.csv",
    ),
    series=public.west_java,
    region=STUDIED.region,
    window=STUDIED.window,
    population=STUDIED.population,
    settings={
        "cfr": (spir.Parameters.cfr, CFR),
        "infectious_days": (spir.INFECTIOUS_DAYS, DAYS),
        "spread": (spir.SPREAD, SPREAD),
        "restriction_start": (None, "date"),
        "restriction_end": (None, "date"),
    },
    cover="fig4",
    demo={"data_file": "province.csv"},
    always=("fig1", "fig2", "fig3", "fig4", "reopening"),
    needs_recoveries=True,
    slow=True,
)
