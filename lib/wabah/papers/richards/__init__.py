"""Nuraini, Khairudin and Apri (2020). The model is in `richards.py` and `richards_forecast.py`."""

from typing import TYPE_CHECKING, Any

from wabah.cases import public
from wabah.cases.studied import Studied
from wabah.core.errors import InputError
from wabah.core.rules import Rule
from wabah.papers.paper import Paper

if TYPE_CHECKING:
    from wabah.cases.reader.case_file import CaseFile

STUDIED = Studied("Indonesia", "2020-01-21", "2020-03-12")  # the days of the donors' counts
DONORS = ("China", "Italy", "Iran", "South Korea", "USA")


def _donors(values: dict[str, Any], source: "CaseFile | None") -> dict[str, Any]:
    """The totals of the user's regions that may lend their curve."""
    names = [name.strip() for name in (values["donors"] or "").split(";") if name.strip()]
    if names and source is None:
        raise InputError("donors names regions of your own data. Give data_file or region too.")
    if names and source and not source.regions.headers:
        raise InputError(
            f"{source.path.name} has no column of regions to find {names[0]!r} in. Drop donors."
        )
    lenders = names if source else DONORS
    if values["chosen_donor"] not in (None, *lenders):
        choices = f"Choose from {', '.join(lenders)}" if lenders else "Name it in donors too"
        raise InputError(f"chosen_donor is {values['chosen_donor']!r}. {choices}.")
    if source is None:
        return {"donors": {}}
    return {
        "donors": {name: source.read(name, end=values["end"]).cases.confirmed for name in names}
    }


PAPER = Paper(
    key="richards",
    notebook="01_richards.ipynb",
    title="Richards curve",
    citation="Nuraini, Khairudin and Apri (2020)",
    figures=5,
    tables=1,
    sources=("who_cases.csv", "jakarta_indonesia.csv"),
    series=lambda: public.who()["World"].to_frame("confirmed"),
    region=STUDIED.region,
    window=STUDIED.window,
    population=None,
    settings={
        "donors": (None, "text"),
        "chosen_donor": (None, "text"),
        "horizon": (60, Rule(int, 7, 365)),
    },
    more_inputs=_donors,
    demo={
        "data_file": "regions.csv",
        "region": "Example F",
        "donors": "Example A; Example B; Example C; Example D; Example E",
        "end": "2020-05-10",
    },
    cover="fig5",
    min_days=8,
    always=("fig1", "fig2", "fig4", "fig5", "final_size", "forecast"),
    slow=True,
)
