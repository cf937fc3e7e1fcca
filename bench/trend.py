"""The report's trend: how often it names a direction, and how often that is right.

The bars of `wabah.reporting.falls` were chosen on New York's versions of 2021, and on other seeds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import branching
import clones
import numpy as np
import nyc
import pandas as pd
from measure import SEED, show, target

from wabah.cases import public
from wabah.core import notes
from wabah.reporting import marks
from wabah.rt import scores
from wabah.trend.answer import DOWN, TRENDS, UNCLEAR, UP, Answer, judge, renewal
from wabah.trend.assumptions import Assumptions

USUAL = Assumptions()
TRUSTING = Assumptions(incomplete=0)
WEEK = pd.Timedelta(days=7)

OCCASIONS = pd.date_range("2020-06-01", "2020-12-31", freq="8D")  # on every weekday in turn
BUSY = 50  # cases in the last week

VERSIONS = {
    "2021, on which the bars were chosen": pd.date_range("2021-01-04", "2021-12-31", freq="5D"),
    "January 2022 to March 2023": pd.date_range("2022-01-03", "2023-03-31", freq="5D"),
}
HISTORY = 150  # days of each version that are read

RUNS = 30


@dataclass(frozen=True)
class Trial:
    """Simulated outbreaks of one disease, and the ways in which their last days are faulty."""

    disease: str
    days: int
    weekly: bool
    courses: dict[str, dict[int, float]]  # Rt on the days between which it changes in a line
    shares: dict[str, list[float]]  # of the last days' cases, that the file holds


DAILY = Trial(
    "COVID-19",
    days=70,
    weekly=False,
    courses={
        "grows, Rt 1.15": {0: 1.15},
        "is level": {0: 1},
        "shrinks, Rt 0.85": {0: 0.85},
        "drops from 1.2 to 0.6, two weeks ago": {55: 1.2, 56: 0.6},
    },
    shares={
        "complete": [1.0],
        "last 5 days incomplete": [0.9, 0.8, 0.6, 0.4, 0.15],
        "last 3 days a little short": [0.95, 0.85, 0.7],
        "a holiday, over 2 days ago": [0.4, 0.3, 0.4, 0.4, 0.5, 1, 1],
    },
)
WEEKLY = Trial(
    "dengue",
    days=140,
    weekly=True,
    courses={
        "grows, Rt 1.5": {0: 1.5},
        "is level": {0: 1},
        "shrinks, Rt 0.6": {0: 0.6},
        "drops from 1.8 to 0.4, four weeks ago": {111: 1.8, 112: 0.4},
    },
    shares={"complete": [1.0], "last week at 70%": [0.7] * 7, "last week at 40%": [0.4] * 7},
)


def answer(cases: pd.DataFrame, assumed: Assumptions = USUAL) -> Answer:
    """What the report says, on the last day of `cases`."""
    with notes.collected():
        return judge(cases, assumed, cases.index[-1])


def hindsight(cases: pd.DataFrame) -> pd.Series:
    """Rt on each day, by the same model with all the later counts."""
    with notes.collected():
        return renewal(cases, USUAL).rt


def percent(holds: pd.Series) -> str:
    """How often something holds."""
    return f"{holds.astype(float).mean():.0%}"


def past_occasions() -> pd.DataFrame:
    """A row for each province and occasion with an answer: what it was, and what came of it."""
    rows = []
    for cases in public.provinces().values():
        later, weekly = hindsight(cases), cases.confirmed.diff(7)
        for day in OCCASIONS:
            found = answer(cases[:day])
            if found.trend and pd.notna(later[found.day]):
                rows.append(
                    {
                        "trend": found.trend,
                        "verdict": found.verdict,
                        "busy": weekly[day] >= BUSY,
                        "doubted": found.fall is not None,
                        "grew": later[found.day] > 1,
                        "rose": weekly[day + WEEK] > weekly[day],
                    }
                )
    return pd.DataFrame(rows)


def on_the_provinces() -> None:
    """Hindsight is the same model's. The next week's count is a check that needs no model."""
    board = past_occasions()
    board["named"] = board.trend.isin(UP + DOWN)
    board["agreed"] = (board.trend.isin(UP) == board.grew).where(board.named)
    board["followed"] = (board.trend.isin(UP) == board.rose).where(board.named)
    busy = board[board.busy]

    def row(occasions: pd.DataFrame) -> dict[str, object]:
        return {
            "occasions": len(occasions),
            "a direction named": percent(occasions.named),
            "hindsight agreed": percent(occasions.agreed),
            "the next week went that way": percent(occasions.followed),
            "days left out": percent(occasions.doubted),
            "whole band on one side": percent(occasions.verdict != UNCLEAR),
        }

    rows = {f"{BUSY} or more": row(busy), "fewer": row(board[~board.busy])}
    show(pd.DataFrame(rows).T.rename_axis("cases a week"))
    by_trend = busy.groupby("trend").agg(occasions=("grew", "size"), grew=("grew", percent))
    show(by_trend.reindex(TRENDS).rename(columns={"grew": "Rt was above 1, in hindsight"}))
    target("trend: a direction named (%), busy provinces", 100 * busy.named.mean(), low=45)
    target("trend: hindsight agreed (%)", 100 * busy.agreed.astype(float).mean(), low=85)


def thinned(cases: pd.DataFrame, shares: list[float], rng: np.random.Generator) -> pd.DataFrame:
    """With only these shares of the last days' cases."""
    new = np.diff(cases.confirmed, prepend=0).astype(int)
    new[-len(shares) :] = rng.binomial(new[-len(shares) :], shares)
    return branching.totals(new)


def on_simulations(trial: Trial) -> None:
    """Each cell is how often the trend is down: as the report stands, and trusting every day."""
    usual = Assumptions.given(trial.disease, None, None, None)
    trusting = replace(usual, incomplete=0)
    rng, rows = np.random.default_rng(SEED), []
    for course, _ in product(trial.courses, range(RUNS)):
        rt = scores.schedule(trial.courses[course], trial.days)
        at_first = 300 / np.prod(rt[:-14] ** (1 / usual.generation[0]))
        whole = branching.outbreak(rt, at_first, rng, usual.generation, usual.delay, "messy")
        for fault, shares in trial.shares.items():
            cases = thinned(whole, shares, rng)
            if trial.weekly:
                cases = reported_weekly(cases)
            down = [answer(cases, assumed).trend in DOWN for assumed in (usual, trusting)]
            rows.append([course, fault, *down])
    board = pd.DataFrame(rows, columns=["the outbreak", "fault", "usual", "trusting"])
    how_often = board.groupby(["the outbreak", "fault"]).agg(percent)
    cells = how_often.usual + " (" + how_often.trusting + ")"
    show(cells.unstack().loc[list(trial.courses), list(trial.shares)])


def reported_weekly(cases: pd.DataFrame) -> pd.DataFrame:
    """As the reader gives weekly totals: with the days between them filled in, and marked."""
    totals = cases.confirmed[::-7][::-1].asfreq("D")
    codes = totals.isna() * marks.CODES[marks.FILLED]
    return pd.DataFrame({"confirmed": totals.interpolate(), marks.COLUMN: codes})


def in_new_york(clone: str) -> None:
    """Each version of the counts, against hindsight from the last."""
    final = nyc.cases(clone)
    later = hindsight(final)
    ways: dict[str, Callable[[pd.DataFrame], Answer]] = {
        "--incomplete 0": lambda cases: answer(cases, TRUSTING),
        "no flag": answer,
        "--incomplete 3": lambda cases: answer(cases, Assumptions(incomplete=3)),
        "had the counts been complete": lambda cases: answer(final.loc[cases.index]),
    }
    for period, days in VERSIONS.items():
        versions = [nyc.cases(clone, day).tail(HISTORY) for day in days]
        rows = {}
        for name, way in ways.items():
            answers = [found for found in map(way, versions) if found.trend]
            truth = later[[found.day for found in answers]].reset_index(drop=True)
            down = pd.Series([found.trend in DOWN for found in answers])
            errors = [found.now.rt for found in answers] - truth
            rows[name] = {
                "Rt less hindsight's": f"{errors.mean():.3f}",
                "a rise called a decline": f"{down[truth > 1].sum()} of {(truth > 1).sum()}",
                "a decline called one": f"{down[truth < 1].sum()} of {(truth < 1).sum()}",
            }
        show(pd.DataFrame(rows).T.rename_axis(period))


def accuracy() -> None:
    """Score on the provinces, on simulations, and in New York if the variable NYC names a clone."""
    on_the_provinces()
    on_simulations(DAILY)
    on_simulations(WEEKLY)
    if clone := clones.given("NYC", nyc.NAME, nyc.COMMIT):
        in_new_york(clone)
