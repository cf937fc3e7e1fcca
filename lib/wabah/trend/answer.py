"""Is it growing? Each region's answer, from the renewal model; or why there is none."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from wabah.core.errors import InputError
from wabah.core.notes import Note, collected, tell
from wabah.reporting import doubts, faults, reports
from wabah.reporting.doubts import Doubt
from wabah.rt import forecast
from wabah.rt.cori import MIN_TOTAL, WEEK
from wabah.rt.renewal import daily
from wabah.trend.assumptions import Assumptions

# The verdicts, which ask for the whole 95% band.
GROWING, SHRINKING, UNCLEAR = "growing", "shrinking", "unclear"
FEW, STOPPED = "too few cases", "reports stopped"
# The trends, each with the least chance that Rt is above 1, in whole percent as the page shows it.
LIKELY_GROWING, LIKELY_SHRINKING = "likely growing", "likely shrinking"
NO_CHANGE = "no clear change"
TRENDS = {GROWING: 91, LIKELY_GROWING: 76, NO_CHANGE: 26, LIKELY_SHRINKING: 10, SHRINKING: 0}
UP, DOWN = (GROWING, LIKELY_GROWING), (SHRINKING, LIKELY_SHRINKING)
DEPENDS = "it depends"
FAILED = "not read"
FELL, ROSE = 0.8, 1.25  # the last week over the one before; no direction is named against these
SLOW = 120  # days to double or halve, beyond which the counts are as good as level


@dataclass(frozen=True)
class Answer:
    """The estimate `rt` from some `cases`, the `day` that it is for, and the answers to `doubts`.

    Where there is a `lack` of cases or reports, `day` is that of the last report.
    """

    cases: pd.DataFrame
    rt: pd.DataFrame
    day: pd.Timestamp
    lack: str = ""  # `FEW` or `STOPPED`
    doubts: dict[Doubt, "Answer"] = field(default_factory=dict)

    @cached_property
    def now(self) -> pd.Series | None:
        """The estimate on `day`, if the answer rests on one."""
        return None if self.lack else self.rt.loc[self.day]

    @property
    def other_rts(self) -> dict[Doubt, pd.Series]:
        """The estimate of each second reading whose Rt differs from ours."""
        others = {doubt: other.now for doubt, other in self.doubts.items()}
        ours = round(self.rt.rt[self.day], 2)
        return {d: now for d, now in others.items() if now is not None and round(now.rt, 2) != ours}

    @cached_property
    def by_rt(self) -> str:
        """The one of `TRENDS` that Rt alone gives, or nothing where there is no estimate."""
        if (now := self.now) is None:
            return ""
        return next(name for name, least in TRENDS.items() if round(100 * now.p_above_1) >= least)

    @property
    def faint(self) -> bool:
        """Whether Rt's direction is only likely, and too slow to matter if it is real."""
        likely = self.by_rt in (LIKELY_GROWING, LIKELY_SHRINKING)
        return likely and abs(self.rt.growth_rate[self.day]) < np.log(2) / SLOW

    @cached_property
    def alone(self) -> str:
        """The trend with no regard to doubts: Rt's, unless faint or against the last week."""
        last_week, week_before = self.weeks()
        fell, rose = last_week <= FELL * week_before, last_week >= max(ROSE * week_before, 1)
        against = (self.by_rt in UP and fell) or (self.by_rt in DOWN and rose)
        return NO_CHANGE if against or self.faint else self.by_rt

    @property
    def depends_on(self) -> str:
        """What the doubts that would change the direction are about, if any would."""
        ours = _direction(self.alone)
        return " and ".join(
            doubt.about for doubt, other in self.doubts.items() if _direction(other.alone) != ours
        )

    @property
    def trend(self) -> str:
        """The weakest word of all the readings, and no direction unless they all name it."""
        if self.lack or not _direction(self.alone):
            return self.alone
        if self.depends_on:
            return NO_CHANGE
        weaker = {other.alone for other in self.doubts.values()} - {GROWING, SHRINKING}
        return weaker.pop() if weaker else self.alone

    @property
    def status(self) -> str:
        """The trend, or why there is none."""
        return DEPENDS if self.depends_on else self.trend or self.lack

    @property
    def verdict(self) -> str:
        """Growing or shrinking only if the whole 95% band says so, in every reading."""
        readings = [self, *self.doubts.values()]
        if self.trend in (GROWING, SHRINKING):
            bands = [reading.rt.loc[reading.day] for reading in readings]
            if all(band.lower > 1 or band.upper < 1 for band in bands):
                return self.trend
        return self.lack or UNCLEAR

    @property
    def last_report(self) -> pd.Timestamp:
        """The day of the last report that was not left out as incomplete."""
        return reports.last_day(self.cases)

    @cached_property
    def weekly(self) -> pd.Series:
        """The cases of the seven days to each date. NaN if one of those days is unknown."""
        new = reports.given(self.cases).by_day(self.cases.index)
        return new[: self.last_report].rolling(WEEK).sum().round()

    def weeks(self) -> tuple[float, float]:
        """The cases of the last week, and of the one before."""
        return self.weekly.iloc[-1], self.weekly.shift(WEEK).iloc[-1]

    @cached_property
    def ahead(self) -> pd.DataFrame | str:
        """The forecast, or the reason why there is none."""
        if self.lack:
            return f"There is no forecast either: {self.lack}."
        others = [other for doubt, other in self.doubts.items() if doubt.in_forecast]
        try:
            return forecast.from_estimates([(r.cases, r.rt) for r in (self, *others)])
        except InputError as reason:
            return str(reason)

    @property
    def coming_weeks(self) -> list[pd.Series]:
        """The forecast's quantiles for each of the next two weeks, named by its last day."""
        return [] if isinstance(self.ahead, str) else [self.ahead.iloc[6], self.ahead.iloc[13]]


def _direction(trend: str) -> int:
    return (trend in UP) - (trend in DOWN)


def recent_cases(cases: pd.DataFrame) -> int:
    """The new cases of the last `forecast.RECENT` days."""
    return int(cases["confirmed"].diff().tail(forecast.RECENT).sum())


def judge(cases: pd.DataFrame, assumed: Assumptions, due: pd.Timestamp) -> Answer:
    """Judge the last day whose infections are mostly reported. `due` is the file's last day."""
    cases, its_doubts = doubts.of(cases, assumed.incomplete, due)
    with collected() as remarks:
        answer = _as_they_stand(cases, assumed)
    if stopped := faults.stopped_after(cases) or _rows_end(cases, due):
        return replace(answer, day=stopped, lack=STOPPED)
    if not answer.lack:  # which gives its own reason
        for remark in remarks:
            tell(remark)
    with collected():
        others = {doubt: _as_they_stand(doubt.cases, assumed) for doubt in its_doubts}
    return replace(answer, doubts=others)


def _as_they_stand(cases: pd.DataFrame, assumed: Assumptions) -> Answer:
    rt = daily.lately(cases, *assumed.weights())
    last = reports.last_day(cases)
    settled = rt.index[rt.rt.notna() & ~rt.provisional]
    stale = settled.empty or (last - settled[-1]).days > assumed.delay[0] + 2 * WEEK
    if stale or recent_cases(cases[:last]) < MIN_TOTAL:
        return Answer(cases, rt, last, lack=FEW)
    return Answer(cases, rt, settled[-1])


def _rows_end(cases: pd.DataFrame, due: pd.Timestamp) -> pd.Timestamp | None:
    """The region's last day, if that is long before the file's."""
    longest_pause = max([WEEK, *(2 * reports.given(cases).span[-4:])])
    return cases.index[-1] if (due - cases.index[-1]).days > longest_pause else None


@dataclass
class Region:
    """All that the report knows of a region. One that could not be read has only its `notes`."""

    name: str
    notes: list[Note]
    cases: pd.DataFrame = field(default_factory=pd.DataFrame)
    daily: dict[str, bool] = field(default_factory=dict)
    answer: Answer | None = None
    rt: pd.DataFrame = field(default_factory=pd.DataFrame)  # on all its days
    lines: set[int] = field(default_factory=set)  # of the file, that were counted
    parts: int = 0  # how many other regions it adds up, as a country does its provinces

    @property
    def status(self) -> str:
        """Its trend, or why it has none."""
        return self.answer.status if self.answer else FAILED


def ranked(regions: list[Region]) -> list[Region]:
    """Sums stand apart on top, the largest first. The rest go by trend and Rt, the unread last."""
    order = [*UP, DEPENDS, NO_CHANGE, LIKELY_SHRINKING, SHRINKING]

    def place(region: Region) -> tuple[int, int, float]:
        rank = order.index(region.status) if region.status in order else len(order)
        now = region.answer.now if region.answer else None
        return -region.parts, rank + (region.answer is None), 0 if now is None else -now.rt

    return sorted(regions, key=place)
