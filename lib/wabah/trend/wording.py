"""An answer to "is it growing?" in words."""

from collections import Counter

import numpy as np
import pandas as pd

from wabah.core.notes import Note, counted
from wabah.reporting.doubts import Doubt
from wabah.rt.cori import MIN_TOTAL, WEEK
from wabah.rt.forecast import RECENT
from wabah.rt.renewal.daily import MIN_REPORTS
from wabah.show.text import day
from wabah.trend import answer
from wabah.trend.answer import DOWN, NO_CHANGE, STOPPED, UP, Answer, Region, recent_cases
from wabah.trend.assumptions import Assumptions

OLD = pd.Timedelta(days=28)  # a fault before the last so many days hardly moves the answer
LONG = 3  # weeks from an infection to the next one's report; the trend then describes a period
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
    """Such as "double every 12 days", "halve every 30 days" or "change only slowly"."""
    if abs(growth_rate) < np.log(2) / answer.SLOW:
        return "change only slowly"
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


def when(found: Answer, assumed: Assumptions, year: bool = False) -> str:
    """The day that a trend is for; or its weeks, where one infection is slow to follow another."""
    weeks = round((assumed.generation[0] + assumed.delay[0]) / WEEK)
    if weeks >= LONG and not found.lack:
        return f"over the {weeks} weeks to {day(found.last_report, year)}"
    return f"as of {day(found.day, year)}"


def headline(name: str, found: Answer, assumed: Assumptions) -> str:
    """The answer, in a sentence."""
    if found.depends_on:
        words = f"it depends on {found.depends_on}"
    elif found.lack == STOPPED:
        words = f"no case has been reported since {day(found.day, year=True)}, so there is no trend"
    else:
        words = f"{_finding(found, found.trend)} {when(found, assumed, year=True)}"
    return f"{name}: {words}{for_disease(assumed)}."


def _finding(found: Answer, trend: str) -> str:
    if found.lack:
        return f"there are too few {_lacking(found)} to tell"
    if trend == NO_CHANGE:
        return f"there is no clear {'change' if found.by_rt == NO_CHANGE else 'direction'}"
    return f"the outbreak is {trend}"


def _lacking(found: Answer) -> str:
    too_few = recent_cases(found.cases[: found.day]) < MIN_TOTAL
    return "reports" if not too_few and found.rt.fitted.count() < 2 * WEEK else "cases"


def tally(regions: list[Region], assumed: Assumptions) -> list[str]:
    """A sentence on the ranked regions' answers, and one on their sum if the file has it."""
    counts = Counter(region.status for region in regions if not region.parts)
    phrases = {trend: trend for trend in answer.TRENDS} | {
        NO_CHANGE: f"with {NO_CHANGE}",
        answer.DEPENDS: f"where {answer.DEPENDS}",
        answer.FEW: f"with {answer.FEW}",
        STOPPED: "whose reports have stopped",
        answer.FAILED: answer.FAILED,
    }
    parts = [
        f"{counts[status]} {phrase}"
        for status, phrase in phrases.items()
        if counts[status] or status == answer.GROWING
    ]
    lines = [f"Of {counts.total()} regions: {', '.join(parts)}{for_disease(assumed)}."]
    if (top := regions[0]).answer and top.parts >= counts.total():
        lines.append(f"Their sum, {headline(top.name, top.answer, assumed)}")
    return lines


def detail(found: Answer) -> str:
    """The numbers behind the headline, or what to do without them."""
    if found.lack == STOPPED:
        return (
            "The outbreak may be over, or reports may have stopped. If the last zeros only fill "
            "the rows to come, give the last real date with --end."
        )
    if (now := found.now) is None:
        recent = recent_cases(found.cases[: found.day])
        need = f"at least {MIN_TOTAL} in that time, and some in the last week or two"
        if _lacking(found) == "reports":
            need = f"at least {MIN_REPORTS + 1} reports, over two weeks or so"
        return f"New cases in the last {RECENT} days: {recent:,}. An estimate needs {need}."
    as_read = next((f"{doubt.as_read}, " for doubt in found.doubts), "")
    words = f"{as_read}{_rt(now)}, and the chance that it is above 1 is {chance(now.p_above_1)}."
    for doubt, other in found.other_rts.items():
        dated = "" if other.name == found.day else f" as of {day(other.name)}"
        words += f" {doubt.supposing}, {_rt(other)}{dated}."
    if found.trend != NO_CHANGE and not found.other_rts:  # or the pace is that of one reading
        words += f" At that Rt, new cases {pace(now.growth_rate)}."
    return words


def _rt(now: pd.Series) -> str:
    return f"Rt is {now.rt:.2f} (95% band: {now.lower:.2f} to {now.upper:.2f})"


def disagreement(found: Answer) -> str:
    """Why the trend is not what the last two weeks' counts suggest, where it is not."""
    last_week, week_before = found.weeks()
    went = change(last_week, week_before)
    if found.faint:
        return f"Rt alone would say {found.by_rt}, but at that Rt the cases hardly change."
    if found.alone != found.by_rt:
        return (
            f"Rt alone would say {found.by_rt}, but the last week's cases are {went or 'up'}. "
            "The outbreak may have just turned, or a week may be faulty, so no direction is named."
        )
    if (found.trend in UP and "down" in went) or (found.trend in DOWN and "up" in went):
        return (
            f"The last week's cases are {went}, but the trend rests on several weeks, and gives "
            "little weight to a count that stands out."
        )
    moved = went and not answer.FELL < last_week / week_before < answer.ROSE
    if found.alone == NO_CHANGE and moved:
        return (
            f"The last week's cases are {went}, but these counts are too uneven for one week to "
            "show a trend."
        )
    return ""


def incomplete(assumed: Assumptions) -> str:
    """That the user's incomplete days were left out."""
    days = "day" if assumed.incomplete == 1 else f"{assumed.incomplete} days"
    return f"Any count that covers the file's last {days} was left out, as incomplete."


def both_readings(found: Answer, doubt: Doubt) -> str:
    """A doubt, the answer under each of its readings, and the flag that settles it."""
    other = found.doubts[doubt]
    ours, theirs = _finding(found, found.alone), _finding(other, other.alone)
    last_week, week_before = other.weeks()
    if other.last_report == found.last_report and abs(last_week - found.weeks()[0]) > 0:
        theirs += f", with {counted(last_week, 'case')} in the last week against {week_before:,.0f}"
    both = f"{doubt.as_read}, {ours}. {doubt.supposing}, {theirs}"
    if ours == theirs:
        both = f"Either way, {ours}"
    return f"{doubt.sentence} {both}. If you know which, add {doubt.flag}."


def cautions(found: Answer, assumed: Assumptions) -> list[str]:
    """The days that the user left out, each doubt, and any `disagreement`."""
    sentences = [both_readings(found, doubt) for doubt in found.doubts]
    if assumed.incomplete and found.last_report < found.cases.index[-1]:
        sentences.append(f"{incomplete(assumed)} The last one used is of {day(found.last_report)}.")
    return list(filter(None, [*sentences, disagreement(found)]))


def weeks(found: Answer) -> str:
    """The last week against the one before, in a sentence."""
    last_week, week_before = found.weeks()
    start = f"The week to {day(found.last_report)}"
    if np.isnan(last_week):
        return f"{start} has days with no known count."
    start += f" had {counted(last_week, 'case')}"
    if np.isnan(week_before):
        return f"{start}; the count of the week before is not known."
    return f"{start}, against {week_before:,.0f} the week before."


def basis(found: Answer) -> str:
    """What the forecast takes for granted, where a reader might expect otherwise."""
    for doubt in found.doubts:
        if not doubt.in_forecast:
            return f"The forecast holds only for the counts {doubt.as_read.lower()}."
    if found.depends_on:
        return "The forecast gives each reading the same weight."
    if found.trend in UP:
        return "The forecast expects the growth to slow, as it usually does. If not, it is too low."
    return "The forecast expects the decline to slow." if found.trend in DOWN else ""


def outlook(found: Answer) -> str:
    """The forecast in a sentence, or why there is none."""
    if isinstance(found.ahead, str):
        return found.ahead
    first, second = (
        f"about {rough(week[0.5])} in the week to {day(week.name)} "
        f"({rough(week[0.025])} to {rough(week[0.975])})"
        for week in found.coming_weeks
    )
    return f"We expect {first}, and {second}. {basis(found)}".strip()


def in_full(region: Region, found: Answer, assumed: Assumptions) -> list[str]:
    """One region's whole answer, as lines for a terminal."""
    lines = [headline(region.name, found, assumed), *cautions(found, assumed), detail(found)]
    if found.lack != STOPPED:
        lines.append(f"{weeks(found)} {outlook(found)}")
    return lines


def by_age(notes: list[Note], last: pd.Timestamp) -> tuple[list[Note], list[Note]]:
    """The notes that may bear on the answer, and those that are only about days long past."""
    old = [note for note in notes if note.until and note.until < last - OLD]
    return [note for note in notes if note not in old], old
