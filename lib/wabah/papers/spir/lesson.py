"""The SPIR notebook's panels, sentences and cautions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from wabah.core import counts
from wabah.rt import scores
from wabah.show import figures
from wabah.show.panels import Panel, rt_panel
from wabah.show.text import day, note, period

RULE_DAYS = 14  # in a row with Rt below 1, after which a restriction may be relaxed

NAMES = {"S": "susceptible", "P": "probable", "I": "active", "R": "recovered"}
FIT = "the paper's filter"
WITH, WITHOUT = "with probable cases", "without them, same filter"
EARLIER, STORED = "without them, earlier filter", "without them, stored curve"
LOOSE, STIFF = "loose", "stiff"  # the tunings of the paper's filter, and of the earlier one
RULE = f"the rule's {RULE_DAYS} days"
NO_PROBABLE = "with P = 0"
CHOSEN, UNMOVED = "as the sliders are set", "as in Figure 4"
ON_THE_DAY, HINDSIGHT = "on the day", "in hindsight"
SMOOTHER = "our smoother, by day of report"
RENEWAL = "renewal model"
TRUTH = "the truth"
WEEKLY = "mean of 7 days"
# Blue has probable cases in it, and orange has confirmed cases only.
COLOURS = {
    **dict.fromkeys([NAMES["P"], FIT, WITH, CHOSEN], figures.BLUE),
    **dict.fromkeys([NAMES["I"], WITHOUT, NO_PROBABLE, WEEKLY], figures.ORANGE),
    **dict.fromkeys([NAMES["R"], TRUTH, UNMOVED, RULE], figures.GREY),
    **dict.fromkeys([HINDSIGHT, SMOOTHER], figures.YELLOW),
    **dict.fromkeys([EARLIER, STORED], figures.GREEN),
    ON_THE_DAY: figures.PINK,
    RENEWAL: figures.SKY,
}


def rule_panels(
    views: Mapping[str, pd.DataFrame], marks: Mapping[str, Any], since: pd.Timestamp | None = None
) -> list[Panel]:
    """Rt, the chance that it is below 1, and for how many days in a row it has been."""
    streak = {view: scores.days_in_a_row(rt.rt < 1)[since:] for view, rt in views.items()}
    views = {view: rt[since:] for view, rt in views.items()}
    chance = {view: rt.p_below_1 for view, rt in views.items()}
    rule = {RULE: pd.Series(RULE_DAYS, next(iter(streak.values())).index)}
    ends = (-0.03, 1.03)
    return [
        rt_panel(views, title="Rt, with its 95% band", marks=marks),
        Panel(
            "probability", title="The chance that Rt < 1", lines=chance, marks=marks, limits=ends
        ),
        Panel("days", title="Days in a row with Rt < 1", lines=streak, dashed=rule, marks=marks),
    ]


def first_met(rt: pd.Series) -> pd.Timestamp | None:
    """The first day on which Rt has been below 1 for 14 days in a row, if there is one."""
    met = rt.index[scores.days_in_a_row(rt < 1) >= RULE_DAYS]
    return met[0] if len(met) else None


def rule_met(views: Mapping[str, pd.DataFrame]) -> str:
    """When each estimate first meets the rule, in a sentence each."""
    sentences = []
    for view, rt in views.items():
        met = first_met(rt.rt)
        when = "never met" if met is None else f"first met on {day(met, year=True)}"
        sentences.append(f"Judged {view}, the rule is {when}.")
    return " ".join(sentences)


def days_below(rt: pd.Series) -> str:
    """A stretch of Rt in a sentence: its mean, and on how many days it is below 1."""
    known = rt.dropna()
    if known.empty:
        return "There are too few cases for an estimate."
    return (
        f"From {period(known)}, Rt averages {known.mean():.2f}, "
        f"and is below 1 on {(known < 1).sum()} of the {len(known)} days."
    )


def doubt_compartments(cases: pd.DataFrame, infectious_days: float) -> None:
    """Add a note for each way in which the counts do not suit the SPIR model."""
    if not np.any(cases.get("probable", 0)):
        note("The data have no probable cases, so the model runs with P = 0.")
    if not counts.stay_fits(cases, infectious_days):
        note(
            f"Cases are reported as active for {counts.reported_stay(cases):.0f} days on average, "
            f"not the model's {infectious_days:g}. That biases the paper's filter; our own "
            "estimates do not depend on it."
        )
