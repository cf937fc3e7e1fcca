"""The report's trend: how often it names a direction, and how often the counts bear that out.

A direction is right if the two weeks around the last report, as finally counted, went that way
against the two weeks before them. No model has a say in that.
"""

from dataclasses import dataclass, replace
from itertools import product

import branching
import clones
import dengue
import indonesia
import numpy as np
import nyc
import pandas as pd
from measure import SEED, show, target

from wabah.cases import public
from wabah.core import notes
from wabah.reporting import marks
from wabah.rt import scores
from wabah.trend.answer import DOWN, GROWING, TRENDS, UP, Answer, judge
from wabah.trend.assumptions import Assumptions

USUAL = Assumptions()
WEEK = pd.Timedelta(days=7)
BUSY = 50  # cases in the last week; occasions with fewer are scored apart
A_SIXTH_LESS = 5 / 6
OCCASIONS_OF_2020 = pd.date_range("2020-06-01", "2020-12-31", freq="8D")
HISTORY = 120  # days that are read; the trend rests on fewer
RUNS = 30

Known = dict[tuple, pd.DataFrame]  # the cases that were known, for each place and day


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


def percent(holds: pd.Series, digits: int = 0) -> str:
    """How often something holds."""
    return f"{holds.astype(float).mean():.{digits}%}"


def scored(known: Known, final: pd.DataFrame, assumed: Assumptions = USUAL) -> pd.DataFrame:
    """A row for each occasion: the trend, and the weeks around it by the `final` totals."""
    rows = []
    for (place, day), cases in known.items():
        ends = pd.date_range(end=cases.index[-1] + WEEK, periods=5, freq="7D")
        weeks = final[place].reindex(ends).diff().to_numpy()[1:]
        found = answer(cases, assumed)
        rows.append([place, day, found.trend, bool(found.doubts), bool(found.depends_on), *weeks])
    weeks = ["earliest", "before", "last", "next"]
    board = pd.DataFrame(rows, columns=["place", "day", "trend", "doubted", "depends", *weeks])
    board = board.dropna(subset=weeks)
    up, named = board.trend.isin(UP), board.trend.isin(UP + DOWN)
    rose = board["last"] + board["next"] > board.earliest + board.before
    fell_twice = (board["last"] <= A_SIXTH_LESS * board.before) & (
        board["next"] <= A_SIXTH_LESS * board["last"]
    )
    return board.assign(
        busy=board["last"] >= BUSY,
        named=named,
        rose=rose,
        right=(up == rose).astype(float).where(named),
        followed=(up == (board["next"] > board["last"])).astype(float).where(named),
        past_the_top=(board.trend == GROWING) & fell_twice,
    )


def summary(boards: dict[str, pd.DataFrame], title: str) -> None:
    """Print a row for each set of occasions."""
    rows = {
        name: {
            "occasions": f"{len(board):,}",
            "a doubt": percent(board.doubted),
            "it depends": percent(board.depends),
            "a direction named": percent(board.named),
            "it was right": percent(board.right, 1),
            "the next week went that way": percent(board.followed),
            "growing, past the top": board.past_the_top.sum(),
        }
        for name, board in boards.items()
    }
    show(pd.DataFrame(rows).T.rename_axis(title))


def in_parts(board: pd.DataFrame, held_out: str) -> dict[str, pd.DataFrame]:
    """The busy occasions: all, those on which constants were chosen, and the rest."""
    busy = board[board.busy]
    return {
        "all": busy,
        "chosen on": busy[busy.day < held_out],
        "held out": busy[busy.day >= held_out],
        f"under {BUSY} cases a week": board[~board.busy],
    }


def cut_off(totals: pd.DataFrame, days: pd.DatetimeIndex) -> Known:
    """Each place's daily totals up to each day."""
    return {
        (place, day): totals[place][:day].tail(HISTORY).to_frame("confirmed")
        for place in totals
        for day in days
    }


def in_2020() -> None:
    """On the papers' own file of provinces, which needs no clone."""
    totals = pd.DataFrame({name: cases.confirmed for name, cases in public.provinces().items()})
    board = scored(cut_off(totals.fillna(0), OCCASIONS_OF_2020), totals)
    summary({"all": board[board.busy]}, "Indonesia, 2020")


def in_indonesia(clone: str) -> None:
    """Through two large waves. These counts are dated by report, so no last day is incomplete."""
    totals = indonesia.totals(clone)
    parts = in_parts(scored(cut_off(totals, indonesia.OCCASIONS), totals), indonesia.HELD_OUT)
    summary(parts, "Indonesia, 2021-22")
    busy = parts["all"]
    by_trend = busy.groupby("trend").agg(occasions=("rose", "size"), rose=("rose", percent))
    show(by_trend.reindex(TRENDS))
    target("trend, Indonesia: a direction named (%)", 100 * busy.named.mean(), low=65)
    target("trend, Indonesia: it was right (%)", 100 * busy.right.mean(), low=96)
    target("trend, Indonesia: growing, past the top", busy.past_the_top.sum(), high=3)
    after_the_peaks(totals)


def after_the_peaks(totals: pd.DataFrame) -> None:
    """The trend on each day just after a wave's busiest week, in the eight largest provinces."""
    rows = []
    for place, wave in product(totals.iloc[-1].nlargest(8).index, indonesia.WAVES):
        peak = totals[place].diff(7)[wave].idxmax()
        for days in range(1, 15):
            cases = totals[place][: peak + pd.Timedelta(days=days)].to_frame("confirmed")
            rows.append([place, peak, days, answer(cases).trend])
    board = pd.DataFrame(rows, columns=["place", "peak", "days after the peak", "trend"])
    counts = pd.crosstab(board.trend, board["days after the peak"])
    show(counts.reindex(TRENDS, fill_value=0).rename(columns=str))


def in_new_york(clone: str) -> None:
    """Each version of the counts, whose last days are incomplete."""
    final = nyc.cases(clone).rename(columns={"confirmed": "New York"})
    known = {("New York", day): nyc.cases(clone, day) for day in nyc.VERSIONS}
    board = scored(known, final)
    parts = {name: part for name, part in in_parts(board, nyc.HELD_OUT).items() if len(part)}
    for days in (0, 3):
        parts[f"all, with --incomplete {days}"] = scored(known, final, Assumptions(incomplete=days))
    summary(parts, "New York")
    target("trend, New York: it was right (%)", 100 * board.right.mean(), low=93)


def on_dengue(clone: str) -> None:
    """Every second week of two cities."""
    totals = dengue.weekly_cases(clone).cumsum()
    known = {
        (city, day): reported_weekly(totals[city][:day].dropna().tail(26))
        for city in totals
        for day in totals[city].dropna().index[dengue.FIRST_WEEK :: 2]
    }
    board = scored(known, totals, Assumptions.given("dengue", None, None, None))
    summary(in_parts(board, dengue.HELD_OUT), "dengue")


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
                cases = reported_weekly(cases.confirmed[::-7][::-1])
            down = [answer(cases, assumed).trend in DOWN for assumed in (usual, trusting)]
            rows.append([course, fault, *down])
    board = pd.DataFrame(rows, columns=["the outbreak", "fault", "usual", "trusting"])
    how_often = board.groupby(["the outbreak", "fault"]).agg(percent)
    cells = how_often.usual + " (" + how_often.trusting + ")"
    show(cells.unstack().loc[list(trial.courses), list(trial.shares)])


def reported_weekly(totals: pd.Series) -> pd.DataFrame:
    """As the reader gives weekly totals: with the days between them filled in, and marked."""
    totals = totals.asfreq("D")
    codes = totals.isna() * marks.CODES[marks.FILLED]
    return pd.DataFrame({"confirmed": totals.interpolate(), marks.COLUMN: codes})


def accuracy() -> None:
    """Score on simulations, and on each real series for which a variable names a clone."""
    in_2020()
    on_simulations(DAILY)
    on_simulations(WEEKLY)
    for variable, source, score in [
        ("INDONESIA", indonesia, in_indonesia),
        ("NYC", nyc, in_new_york),
        ("DENGUE", dengue, on_dengue),
    ]:
        if clone := clones.given(variable, source.NAME, source.COMMIT):
            score(clone)
