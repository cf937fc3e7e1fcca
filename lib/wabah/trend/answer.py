"""Is it growing? One region's answer, from the renewal model; or why there is none."""

from dataclasses import dataclass, replace

import pandas as pd

from wabah.core.errors import InputError
from wabah.core.notes import collected, note
from wabah.reporting import falls, faults, marks
from wabah.rt import forecast
from wabah.rt.cori import MIN_TOTAL, WEEK
from wabah.rt.estimate import estimate_rt
from wabah.rt.renewal import reports
from wabah.trend.assumptions import Assumptions

# The verdicts, which ask for the whole 95% band.
GROWING, SHRINKING, UNCLEAR = "growing", "shrinking", "unclear"
FEW, STOPPED = "too few cases", "reports stopped"
# The trends, each with the least chance that Rt is above 1, in whole percent as the page shows it.
LIKELY_GROWING, NO_CHANGE, LIKELY_SHRINKING = (
    "likely growing",
    "no clear change",
    "likely shrinking",
)
TRENDS = {GROWING: 91, LIKELY_GROWING: 76, NO_CHANGE: 26, LIKELY_SHRINKING: 10, SHRINKING: 0}
UP, DOWN = (GROWING, LIKELY_GROWING), (SHRINKING, LIKELY_SHRINKING)
DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Answer:
    """The estimate `rt`, from the `sound` counts, and the `day` that the answer is for.

    Where there is a `lack` of cases or reports, `day` is that of the last report.
    """

    sound: pd.DataFrame
    rt: pd.DataFrame
    day: pd.Timestamp
    lack: str = ""  # `FEW` or `STOPPED`
    fall: falls.Fall | None = None  # days that were left out, as too sudden a fall
    set_aside: pd.Timestamp | None = None  # a recent backlog, which could as well be a new cluster

    @property
    def now(self) -> pd.Series | None:
        """The estimate on `day`, if the answer rests on one."""
        return None if self.lack else self.rt.loc[self.day]

    @property
    def verdict(self) -> str:
        """Growing or shrinking only if the whole 95% band says so."""
        if (now := self.now) is None:
            return self.lack
        if now.lower > 1:
            return GROWING
        return SHRINKING if now.upper < 1 and self.set_aside is None else UNCLEAR

    @property
    def trend(self) -> str:
        """One of `TRENDS`, or nothing where there is no estimate."""
        if (now := self.now) is None:
            return ""
        percent = round(100 * now.p_above_1)
        trend = next(name for name, least in TRENDS.items() if percent >= least)
        return NO_CHANGE if trend in DOWN and self.set_aside is not None else trend

    @property
    def last_sound_day(self) -> pd.Timestamp:
        """The day of the last report that is neither incomplete nor doubted."""
        return _last_report(self.sound)

    def weekly(self) -> pd.Series:
        """The cases of the seven days to each sound date. NaN if one of those days is unknown."""
        return faults.by_day(self.sound[: self.last_sound_day]).rolling(WEEK).sum().round()

    def weeks(self) -> tuple[float, float]:
        """The cases of the last sound week, and of the one before."""
        sums = self.weekly()
        return sums.iloc[-1], sums.shift(WEEK).iloc[-1]

    def ahead(self) -> pd.DataFrame | str:
        """The forecast, or the reason why there is none."""
        if self.lack:
            return f"There is no forecast either: {self.lack}."
        try:
            return forecast.from_estimate(self.sound, self.rt)
        except InputError as reason:
            return str(reason)


def renewal(cases: pd.DataFrame, assumed: Assumptions) -> pd.DataFrame:
    """The renewal model's estimate under these assumptions."""
    interval, delay = assumed.weights()
    return estimate_rt(cases, "renewal", serial_interval=interval, delay=delay)


def recent_cases(cases: pd.DataFrame) -> int:
    """The new cases of the last `forecast.RECENT` days."""
    return int(cases["confirmed"].diff().tail(forecast.RECENT).sum())


def judge(cases: pd.DataFrame, assumed: Assumptions, due: pd.Timestamp) -> Answer:
    """Judge the last day whose infections are mostly reported. `due` is the file's last day."""
    if assumed.incomplete:
        cases = _without_incomplete_days(cases, due - assumed.incomplete * DAY)
    if (stopped := _stopped_after(cases, due)) is not None:
        return Answer(cases, renewal(cases, assumed), stopped, lack=STOPPED)

    look_for_falls = assumed.incomplete != 0
    fall = falls.sudden(cases, assumed.delay_sd) if look_for_falls else None
    answer, doubts = _from_sound_days(cases, assumed, fall)
    # Good news must not hang on a dip that is already over, or on one last weekly count.
    good_news = look_for_falls and fall is None and answer.trend in DOWN
    weekly = _is_weekly(cases)
    lower_bar = falls.LAST_WEEK if weekly else falls.DIP
    if good_news and (dip := falls.sudden(cases, assumed.delay_sd, lower_bar)):
        wary, its_doubts = _from_sound_days(cases, assumed, dip)
        if weekly or wary.trend not in DOWN:
            answer, doubts = wary, its_doubts
    for doubt in doubts:
        note(doubt)
    return answer


def _report_days(cases: pd.DataFrame) -> pd.DatetimeIndex:
    return cases.index[~marks.marked(cases, marks.FILLED)]


def _last_report(cases: pd.DataFrame) -> pd.Timestamp:
    return _report_days(cases)[-1]


def _is_weekly(cases: pd.DataFrame) -> bool:
    last_reports = _report_days(cases)[-3:]
    return bool((last_reports.diff().days[1:] >= WEEK).all())


def _without_incomplete_days(cases: pd.DataFrame, complete_to: pd.Timestamp) -> pd.DataFrame:
    """Without any report that covers a later day."""
    if complete_to <= cases.index[0]:
        raise InputError(
            f"--incomplete leaves no days, since the counts begin on {cases.index[0]:%Y-%m-%d}. "
            "Give a smaller number."
        )
    return falls.without(cases, _last_report(cases[:complete_to]) + DAY, cases.index[-1])


def _stopped_after(cases: pd.DataFrame, due: pd.Timestamp) -> pd.Timestamp | None:
    """The last day with cases or with a row, if the reports have stopped since."""
    rates = faults.rates(cases)
    if last_with_cases := faults.stopped_after(rates):
        return last_with_cases
    recent_gaps = rates.index[-5:].diff().days[1:]
    longest_pause = max([WEEK, *(2 * recent_gaps)])
    last = cases.index[-1]
    return last if (due - last).days > longest_pause else None


def _from_sound_days(
    cases: pd.DataFrame, assumed: Assumptions, fall: falls.Fall | None
) -> tuple[Answer, list[str]]:
    """The answer without the days of a `fall`, and the model's doubts about it."""
    sound = falls.without(cases, fall.first, fall.last) if fall else cases
    with collected() as doubts:
        rt = renewal(sound, assumed)
    last = _last_report(sound)
    answer = Answer(sound, rt, last, fall=fall)

    settled = rt.index[rt.rt.notna() & ~rt.provisional]
    stale = settled.empty or (last - settled[-1]).days > assumed.delay[0] + 2 * WEEK
    if stale or recent_cases(sound[:last]) < MIN_TOTAL:
        return replace(answer, lack=FEW), doubts
    unused = reports.set_aside(sound, reports.from_totals(sound))
    return replace(answer, day=settled[-1], set_aside=unused[-1] if len(unused) else None), doubts
