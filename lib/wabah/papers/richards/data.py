"""The authors' own counts and curves, as read from the first author's slides."""

import tomllib
from typing import Any

import pandas as pd

from wabah.cases import public
from wabah.core import paths


def recorded(source: str) -> dict[str, Any]:
    """The values that we took from one source outside the paper."""
    return tomllib.loads((paths.PUBLISHED / "richards_sources.toml").read_text("utf-8"))[source]


def charted(line: str) -> pd.Series:
    """A line of the slides' charts: Indonesia's "counts", or the curve's "totals" or "daily"."""
    slides = recorded("slides")
    return pd.Series(slides[line], pd.date_range(slides["first_day"], periods=len(slides[line])))


def indonesia() -> pd.Series:
    """Indonesia's total from its first case: WHO's until the chart begins, and then the chart's."""
    counts, who = charted("counts"), public.who()["Indonesia"]
    return counts.combine_first(who[who > 0][: counts.index[0]])
