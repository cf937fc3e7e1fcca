"""The report's numbers, as CSV."""

from typing import Any

import numpy as np
import pandas as pd

from wabah.show import text
from wabah.trend import wording
from wabah.trend.answer import FAILED, Region, recent_cases
from wabah.trend.assumptions import Assumptions

ESTIMATE = ["rt", "lower", "upper", "p_above_1", "growth_rate"]
RT_COLUMNS = [*ESTIMATE, "provisional", "new_cases", "fitted"]
QUANTILES = {"": 0.5, "_lower": 0.025, "_upper": 0.975}  # by the ending of the column's name
FORECASTS = [f"forecast_week_{week}{ending}" for week in (1, 2) for ending in QUANTILES]
COUNTS = ["cases_last_week", "cases_week_before", *FORECASTS]
SUMMARY_COLUMNS = [
    *["answer", "as_of", *ESTIMATE, "doubling_days", "halving_days", "cases_in_21_days", "notes"],
    *["trend", "last_sound_day", *COUNTS, "forecast_from", "depends_on"],
]


def rt_csv(regions: list[Region]) -> str:
    """A row for each region and day."""
    frames = {
        text.inert(region.name): region.rt.assign(new_cases=region.cases["confirmed"].diff())
        for region in regions
        if region.answer
    }
    rows = pd.concat(frames, names=["region", "date"])[RT_COLUMNS].round(4).round({"fitted": 1})
    return rows.astype({"new_cases": "Int64"}).to_csv(lineterminator="\n")


def summary_csv(regions: list[Region], assumed: Assumptions) -> str:
    """A row for each region, in the order of the page."""
    names = pd.Index([region.name for region in regions], name="region")
    rows = pd.DataFrame([_summary(region, assumed) for region in regions], names, SUMMARY_COLUMNS)
    whole = ["cases_in_21_days", *COUNTS]
    rows[whole] = rows[whole].astype(float).round().astype("Int64")
    return text.csv(rows)


def _summary(region: Region, assumed: Assumptions) -> dict[str, Any]:
    if (answer := region.answer) is None:
        return {"answer": FAILED, "notes": " ".join(region.notes)}
    last_week, week_before = answer.weeks()
    row: dict[str, Any] = {
        "answer": answer.verdict,
        "as_of": f"{answer.day:%Y-%m-%d}",
        "cases_in_21_days": recent_cases(region.cases),
        "notes": " ".join([*wording.cautions(answer, assumed), *region.notes]),
        "trend": answer.trend,
        "last_sound_day": f"{answer.last_report:%Y-%m-%d}",
        "cases_last_week": last_week,
        "cases_week_before": week_before,
        "depends_on": answer.depends_on,
    }
    if answer.now is not None:
        row |= {name: round(float(answer.now[name]), 4) for name in ESTIMATE}
        if rate := row["growth_rate"]:
            row["doubling_days" if rate > 0 else "halving_days"] = round(np.log(2) / abs(rate), 1)
    for number, week in enumerate(answer.coming_weeks, start=1):
        row |= {f"forecast_week_{number}{ending}": week[q] for ending, q in QUANTILES.items()}
        row["forecast_from"] = f"{region.cases.index[-1]:%Y-%m-%d}"
    return row
