"""The report's page, which needs no other file."""

import re
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from wabah.show import text
from wabah.trend import charts, wording

SHOWN, SHOWN_SMALL = 182, 91  # days in a chart


def html(template: str, days: pd.DatetimeIndex, **context: Any) -> str:
    """The page. Everything that comes from the user's file is escaped."""
    shown = {"days": days[-SHOWN:], "recent": days[-SHOWN_SMALL:], "last": days[-1]}
    return _TEMPLATES.get_template(template).render(context | shown)


def _count(cases: float) -> str:
    return "unknown" if np.isnan(cases) else f"{cases:,.0f}"


def _flags(sentence: str) -> Markup:
    """Escaped, with each flag and its value as code, which is not broken over two lines."""
    return Markup(re.sub(r"--[a-z]+ \w+", r"<code>\g<0></code>", str(escape(sentence))))


_TEMPLATES = Environment(
    loader=PackageLoader("wabah.trend"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(day=text.day, rough=wording.rough, count=_count, flags=_flags)
_TEMPLATES.globals.update(charts=charts, wording=wording)
