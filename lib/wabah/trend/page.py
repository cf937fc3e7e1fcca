"""The report's page, which needs no other file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from wabah.show import text
from wabah.trend import charts, wording
from wabah.trend.assumptions import Assumptions
from wabah.trend.regions import Region

SHOWN, SHOWN_SMALL = 182, 91  # days in a chart


def html(regions: list[Region], many: bool, assumed: Assumptions, **context: Any) -> str:
    """The page. Everything that comes from the user's file is escaped."""
    read = [region for region in regions if region.answer]
    first = min(region.cases.index[0] for region in read)
    last = max(region.cases.index[-1] for region in read)
    days = pd.date_range(first, last)[-SHOWN:]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "day": text.day,
        "rough": wording.rough,
        "count": _count,
        "flags": _flags,
    }
    return environment.get_template("many.html" if many else "one.html").render(
        regions=regions,
        region=regions[0],
        first=first,
        last=last,
        days=days,
        recent=days[-SHOWN_SMALL:],
        assumed=assumed,
        svg=charts,
        wording=wording,
        **context,
    )


def _count(cases: float) -> str:
    return "unknown" if np.isnan(cases) else f"{cases:,.0f}"


def _flags(sentence: str) -> Markup:
    """Escaped, with each flag and its value as code, which is not broken over two lines."""
    return Markup(re.sub(r"--[a-z]+ \w+", r"<code>\g<0></code>", str(escape(sentence))))
