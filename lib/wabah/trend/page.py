"""The report's page, which needs no other file."""

import re
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from wabah.show import text
from wabah.trend import charts, wording
from wabah.trend.answer import Region
from wabah.trend.assumptions import Assumptions

SHOWN, SHOWN_SMALL = 182, 91  # days in a chart


def html(regions: list[Region], many: bool, assumed: Assumptions, **context: Any) -> str:
    """The page. Everything that comes from the user's file is escaped."""
    read = [region for region in regions if region.answer]
    first = min(region.cases.index[0] for region in read)
    last = max(region.cases.index[-1] for region in read)
    days = pd.date_range(first, last)[-SHOWN:]
    templates = Environment(
        loader=PackageLoader("wabah.trend"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(day=text.day, rough=wording.rough, count=_count, flags=_flags)
    templates.globals.update(charts=charts, wording=wording)
    return templates.get_template("many.html" if many else "one.html").render(
        context, regions=regions, assumed=assumed, last=last, days=days, recent=days[-SHOWN_SMALL:]
    )


def _count(cases: float) -> str:
    return "unknown" if np.isnan(cases) else f"{cases:,.0f}"


def _flags(sentence: str) -> Markup:
    """Escaped, with each flag and its value as code, which is not broken over two lines."""
    return Markup(re.sub(r"--[a-z]+ \w+", r"<code>\g<0></code>", str(escape(sentence))))
