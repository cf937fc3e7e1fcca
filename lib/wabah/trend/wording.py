"""An answer to "is it growing?" in words."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from wabah.core.notes import counted
from wabah.reporting import marks
from wabah.reporting.falls import Fall
from wabah.rt.cori import MIN_TOTAL
from wabah.rt.forecast import RECENT
from wabah.rt.renewal.daily import MIN_REPORTS
from wabah.show.text import day
from wabah.trend.answer import FEW, GROWING, NO_CHANGE, STOPPED, TRENDS, Answer, recent_cases
from wabah.trend.assumptions import Assumptions
from wabah.trend.regions import FAILED, Region

LEVEL = 120  # days to double or halve, beyond which we call the pace about level
OLD = pd.Timedelta(days=28)  # a fault before the last so many days hardly moves the answer
GUESS = (
    "No disease was named, so COVID-19's interval between infections was assumed. For dengue, "
    "measles, influenza and others, add --disease NAME."
)


def chance(p: float) -> str:
    """A probability, never as sure as 0 or 100%."""
    if p > 0.99:
        return "over 99%"
    return "under 1%" if p < 0.01 else f"{p:.0%}"


def pace(growth_rate: float) -> str:
    """Such as "double every 12 days", "halve every 30 days" or "stay about level"."""
    if abs(growth_rate) < np.log(2) / LEVEL:
        return "stay about level"
    days = max(np.log(2) / abs(growth_rate), 1)
    return f"{'double' if growth_rate > 0 else 'halve'} every {counted(days, 'day')}"


def rough(count: float) -> str:
    """A forecast count, with no more than two digits that mean something."""
    return f"{float(f'{round(count):.2g}'):,.0f}"


def change(last_week: float, week_before: float) -> str:
    """Such as "up 12%"; nothing if a week is unknown or the earlier one had no cases."""
    if np.isnan(last_week) or not week_before > 0:
        return ""
    percent = round(100 * (last_week / week_before - 1))
    if percent == 0:
        return "level"
    return f"{'up' if percent > 0 else 'down'} {abs(percent):,}%"


def for_disease(assumed: Assumptions) -> str:
    """What ends a headline."""
    if assumed.disease:
        return f" ({assumed.disease.name})"
    return " (COVID-19 assumed)" if assumed.is_guess else ""


def headline(name: str, found: Answer, assumed: Assumptions) -> str:
    """The answer, in a sentence."""
    when = day(found.day, year=True)
    if found.lack == STOPPED:
        words = f"no case has been reported since {when}, so there is no trend"
    elif found.lack == FEW:
        words = f"there are too few {_lacking(found)} to tell, as of {when}"
    elif found.trend == NO_CHANGE:
        words = f"there is no clear change as of {when}"
    else:
        words = f"the outbreak is {found.trend} as of {when}"
    return f"{name}: {words}{for_disease(assumed)}."


def _lacking(found: Answer) -> str:
    return "cases" if recent_cases(found.sound[: found.day]) < MIN_TOTAL else "reports"


def tally(regions: list[Region], assumed: Assumptions) -> str:
    """The answers of many regions, in a sentence."""
    counts = Counter(region.status for region in regions)
    phrases = {trend: trend for trend in TRENDS} | {
        NO_CHANGE: f"with {NO_CHANGE}",
        FEW: f"with {FEW}",
        STOPPED: "whose reports have stopped",
        FAILED: FAILED,
    }
    parts = [
        f"{counts[status]} {phrase}"
        for status, phrase in phrases.items()
        if counts[status] or status == GROWING
    ]
    return f"Of {len(regions)} regions: {', '.join(parts)}{for_disease(assumed)}."


def detail(found: Answer) -> str:
    """The numbers behind the headline, or what to do without them."""
    if found.lack == STOPPED:
        return "The outbreak may be over, or reports may have stopped. Check the file's source."
    if (now := found.now) is None:
        recent = recent_cases(found.sound[: found.day])
        words = f"New cases in the last {RECENT} days: {recent:,}."
        if _lacking(found) == "cases":
            return f"{words} An estimate needs at least {MIN_TOTAL} in that time."
        return (
            f"{words} That is enough, but an estimate also needs them spread over at least "
            f"{MIN_REPORTS + 1} reports, and over two weeks or so."
        )
    words = (
        f"Rt is {now.rt:.2f} (95% band: {now.lower:.2f} to {now.upper:.2f}), and the chance that "
        f"it is above 1 is {chance(now.p_above_1)}."
    )
    if found.trend != NO_CHANGE:
        words += f" At that Rt, new cases {pace(now.growth_rate)}."
    if found.set_aside is not None:
        words += (
            f" But this leaves out the very high count of {day(found.set_aside)}, as a backlog. "
            "So does the forecast. If those cases are new, the outbreak may be growing fast: "
            "check that first."
        )
    return words


def incomplete(assumed: Assumptions) -> str:
    """That the user's incomplete days were left out."""
    days = "day" if assumed.incomplete == 1 else f"{assumed.incomplete} days"
    return f"Any count that covers the file's last {days} was left out, as incomplete."


def fall(found: Fall) -> str:
    """That a sudden fall was left out, and how to keep it."""
    when = day(found.last)
    if found.first < found.last:
        when = f"{day(found.first)} to {when}"
    return (
        f"The counts of {when} were left out. They are only {found.share:.0%} of what the days "
        "before led us to expect. So sudden a fall often means incomplete reports, or a holiday. "
        "If you know that they are complete, add --incomplete 0."
    )


def left_out(found: Answer, assumed: Assumptions) -> list[str]:
    """Which of the last days the answer does without, and why."""
    sentences = []
    if assumed.incomplete and marks.marked(found.sound, marks.LOST)[-1]:
        sentences.append(
            f"{incomplete(assumed)} The last one used is of {day(found.last_sound_day)}."
        )
    return [*sentences, fall(found.fall)] if found.fall else sentences


def weeks(found: Answer) -> str:
    """The last week against the one before, in a sentence."""
    last_week, week_before = found.weeks()
    start = f"The week to {day(found.last_sound_day)}"
    if np.isnan(last_week):
        return f"{start} has days with no known count."
    start += f" had {counted(last_week, 'case')}"
    if np.isnan(week_before):
        return f"{start}; the count of the week before is not known."
    return f"{start}, against {week_before:,.0f} the week before."


def outlook(region: Region) -> str:
    """The forecast in a sentence, or why there is none."""
    if isinstance(region.ahead, str):
        return region.ahead
    first, second = (
        f"about {rough(week[0.5])} in the week to {day(week.name)} "
        f"({rough(week[0.025])} to {rough(week[0.975])})"
        for week in region.coming_weeks
    )
    return f"We expect {first}, and {second}."


def in_full(region: Region, found: Answer, assumed: Assumptions) -> list[str]:
    """One region's whole answer, as lines for a terminal."""
    lines = [f"{headline(region.name, found, assumed)} {detail(found)}", *left_out(found, assumed)]
    if not found.lack:
        lines.append(f"{weeks(found)} {outlook(region)}")
    return lines


def by_age(notes: list[str], last: pd.Timestamp) -> tuple[list[str], list[str]]:
    """The notes that may bear on the answer, and those that name only days long past."""
    since = f"{last - OLD:%Y-%m-%d}"

    def is_old(note: str) -> bool:
        days = re.findall(r"\d{4}-\d\d-\d\d", note)
        cut_short = re.search(r"-\d\d and \d+ more", note)
        goes_on = cut_short or "and so on" in note
        return bool(days) and max(days) < since and not goes_on

    return [note for note in notes if not is_old(note)], list(filter(is_old, notes))
