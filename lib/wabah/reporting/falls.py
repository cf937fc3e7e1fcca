"""A fall in the last reports that is too sudden to be real: incomplete days, or a holiday.

The delay from infection to report differs from case to case. So even if infections drop overnight,
reports fall gradually. A faster fall is taken for a fault of reporting, until it has lasted.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import erf, gammainc

from wabah.core.arrays import Array
from wabah.reporting import faults, marks
from wabah.reporting.faults import WEEK

DELAY = 7.0, 3.5  # mean and SD of the days from infection to report: our assumption, for COVID-19
LONGEST = 10  # days; a fall that has lasted longer is believed
LOOKED_AT = 2 * WEEK  # the last days, in which a fall is looked for
FEWEST_REPORTS = 5  # before a fall

BRIEF = 3  # days
LOW = 0.95  # of its expected count; a day below this, just before a fall, is part of it
BACK = 0.8  # of its expected count; a day above this ends a fall

USUAL = 5 * WEEK  # days before a fall, which show the weekdays and the noise
LATELY = 4  # days before a fall, which show the level
BATCH = 2  # times the usual count, at which a count before a fall is cut
FEWEST_DUE = 5  # cases; where fewer were expected, their absence says nothing
LEAST_NOISE = 0.03  # of a count, as a share of it, on top of Poisson noise
WILDEST = 0.9  # the quantile of the day-to-day changes at which they are cut, to find the noise


@dataclass(frozen=True)
class Bar:
    """A fall is doubted if it would be `rare` even had a share of infections stopped `overnight`.

    The last few days, or the last report, are doubted sooner. Little is lost by leaving them out,
    and they are the likeliest to be incomplete. A chance of 0 doubts no fall of that kind.
    """

    overnight: float
    rare: float
    rare_if_brief: float
    rare_if_over: float


CLEAR = Bar(overnight=0.9, rare=0.002, rare_if_brief=0.03, rare_if_over=0.002)
DIP = Bar(overnight=0.4, rare=0, rare_if_brief=0, rare_if_over=0.02)  # as at a holiday
LAST_WEEK = Bar(overnight=0.2, rare=0, rare_if_brief=0.03, rare_if_over=0.02)  # of weekly counts


@dataclass(frozen=True)
class Fall:
    """The days from `first` to `last`, which brought only a `share` of the expected cases."""

    first: pd.Timestamp
    last: pd.Timestamp
    share: float


def sudden(cases: pd.DataFrame, delay_sd: float = DELAY[1], bar: Bar = CLEAR) -> Fall | None:
    """The least likely fall of the last two weeks, if one is too sudden for this delay."""
    recent = cases.tail(USUAL + LOOKED_AT + WEEK).dropna(subset="confirmed")
    if len(recent) <= FEWEST_REPORTS:
        return None
    rates = _real_reports(recent)
    if len(rates) <= FEWEST_REPORTS:
        return None
    day = (rates.index - rates.index[0]).days.to_numpy()
    rate = rates.to_numpy()
    # A batch of late reports must not make the ordinary days after it look like a fall.
    ordinary = np.minimum(rate, BATCH * faults.usual(rate))
    outlooks = {
        first: _Outlook(day, np.r_[ordinary[:first], rate[first:]], first)
        for first in range(FEWEST_REPORTS, len(day))
        if day[-1] - day[first - 1] <= LOOKED_AT
    }
    rarities = {first: outlook.rarity(delay_sd, bar) for first, outlook in outlooks.items()}
    if not rarities or min(rarities.values()) >= 1:
        return None

    first = min(rarities, key=rarities.__getitem__)
    last = first + outlooks[first].low_reports - 1
    while first - 1 in outlooks and day[last] - day[first - 2] <= LONGEST:
        if outlooks[first - 1].share(1) >= LOW:
            break
        first -= 1
    first_day = rates.index[first - 1] + pd.Timedelta(days=1)
    last_day = rates.index[last] if last + 1 < len(rates) else recent.index[-1]
    return Fall(first_day, last_day, outlooks[first].share(last + 1 - first))


def without(cases: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    """The confirmed cases, as if no count had been given for the days from `first` to `last`."""
    cases = marks.with_column(cases).filter(["confirmed", marks.COLUMN])
    left_out = (cases.index >= first) & (cases.index <= last)
    totals = cases["confirmed"]
    their_cases = totals.ffill().diff().where(left_out, 0).fillna(0).cumsum()
    codes = cases[marks.COLUMN].fillna(0).astype(int) if marks.COLUMN in cases else 0
    unknown = marks.CODES[marks.FILLED] + marks.CODES[marks.LOST]
    return cases.assign(
        confirmed=totals - their_cases, **{marks.COLUMN: codes | left_out * unknown}
    )


def _real_reports(cases: pd.DataFrame) -> pd.Series:
    """Cases a day, at each report that no correction rewrote.

    Where many cases come, a day with none had no report, as at a weekend. It joins the next one.
    """
    new = cases["confirmed"].diff()
    days = (cases.index[-1] - cases.index[0]).days
    if new.sum() >= faults.SILENCE * days:
        cases = marks.with_column(cases)
        mended = marks.marked(cases, marks.FILLED) | marks.marked(cases, marks.REVISED)
        cases = cases[(new != 0) | mended]
    rewritten = cases.index[marks.marked(cases, marks.REVISED)]
    return faults.rates(cases).drop(rewritten, errors="ignore")


class _Outlook:
    """The reports from number `first` on, and what those before it lead us to expect of them."""

    def __init__(self, day: np.ndarray, rate: Array, first: int) -> None:
        span = np.diff(day, prepend=-day[1])
        age = day[first - 1] - day
        past = (age >= 0) & (age < USUAL)
        weekday = _weekday_factors(day[past], span[past], rate[past])[day % WEEK]
        count = rate * span
        worth = weekday * span  # each report, in ordinary days

        def level(rows: np.ndarray) -> float:
            return float((count[rows].sum() + 0.5) / worth[rows].sum())

        def growth_over(days: int) -> float:
            """The daily growth from one stretch of so many days to the next, which is the last."""
            newer = past & (age < days)
            older = past & (age >= days) & (age < 2 * days)
            if not older.any():
                return 0.0
            return float(
                np.log(level(newer) / level(older)) / (age[older].mean() - age[newer].mean())
            )

        growth = growth_over(WEEK)
        lately = past & (age < LATELY)
        ahead = age[lately].mean() - age[first:]
        steady = level(lately) * worth[first:]

        self.seen = count[first:]
        self.worth = worth[first:]
        self.days = -age[first:]  # since the last sound report
        self.middles = self.days - (span[first:] - 1) / 2
        self.trend = steady * np.exp(growth * ahead)
        # As if growth had stopped, or a decline had gone on at its steepest.
        self.cautious = steady * np.exp(min(growth, growth_over(LATELY), 0) * ahead)
        self.noise = _noise(count[past], worth[past])
        self.level_noise = self.noise / lately.sum() + 1 / (count[lately].sum() + 1)

    @property
    def low_reports(self) -> int:
        """How many reports come before one that is back near the expected count."""
        return int(np.cumprod(self.seen < BACK * self.cautious).sum())

    def share(self, reports: int) -> float:
        """The cases in the first few reports, over those that the trend would have brought."""
        return float(self.seen[:reports].sum() / self.trend[:reports].sum())

    def rarity(self, delay_sd: float, bar: Bar) -> float:
        """The chance of so few cases in the steepest real fall, over the chance that we allow."""
        low = self.low_reports
        if low == 0 or self.days[low - 1] > LONGEST:
            return np.inf
        has_ended = low < len(self.seen)
        if has_ended and (self.days[low - 1] < BRIEF or self._made_up()):
            return np.inf  # such a dip hardly moves an estimate
        if has_ended and not self._came_back():
            return np.inf  # the counts have settled at a lower level
        if has_ended:
            allowed = bar.rare_if_over
        elif low == 1 or self.days[-1] <= BRIEF:
            allowed = bar.rare_if_brief
        else:
            allowed = bar.rare
        gone = bar.overnight * erf(self.middles / (2 * np.sqrt(2) * delay_sd))
        due = np.cumsum(self.cautious * (1 - gone))[:low]
        seen = np.cumsum(self.seen)[:low]
        shape = 1 / (1 / due + self.noise / np.arange(1, low + 1) + self.level_noise)
        chances = gammainc(shape, shape * (seen + 0.5) / due)
        chance = chances[due >= FEWEST_DUE].min(initial=1)
        return float(chance / allowed) if allowed else np.inf

    def _came_back(self) -> bool:
        """Whether the reports after the low ones are well above them."""
        low = self.low_reports
        during = self.seen[:low].sum() / self.worth[:low].sum()
        after = self.seen[low:].sum() / self.worth[low:].sum()
        return bool(during < BACK * after)

    def _made_up(self) -> bool:
        """Whether later reports brought at least half of the cases that the fall lacks."""
        lacking = np.cumsum(self.cautious - self.seen)
        return bool(lacking[-1] < lacking[self.low_reports - 1] / 2)


def _weekday_factors(day: np.ndarray, span: np.ndarray, rate: Array) -> Array:
    """Each weekday's cases over those of the week around it, drawn towards 1 where they are few."""
    around = np.abs(day[:, None] - day) <= WEEK // 2
    week = around @ (rate * span) / (around @ span)
    whole = (day >= day[0] + WEEK // 2) & (day <= day[-1] - WEEK // 2)
    seen = np.bincount(day[whole] % WEEK, rate[whole], WEEK)
    due = np.bincount(day[whole] % WEEK, week[whole], WEEK)
    return (seen + WEEK) / (due + WEEK)


def _noise(count: Array, worth: Array) -> float:
    """The variance of one report over its mean squared, beyond Poisson's."""
    if len(count) < 3:
        return 1.0
    even = (count + 0.5) / worth
    pair = (even[1:] + even[:-1]) / 2
    changes = np.diff(even) / pair
    squares = (changes - np.median(changes)) ** 2
    squares = np.minimum(squares, np.quantile(squares, WILDEST))
    poisson = np.mean(1 / (pair * worth[1:]))
    # Half of a change's variance is each report's. Cutting, and fitting the weekdays, hide a third.
    return max(0.75 * squares.mean() - poisson, 0) + LEAST_NOISE**2
