"""The SPIR paper's claims about Rt: its Figure 4, and its advice against reopening."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wabah import spir
from wabah.audit.claims import Claims
from wabah.papers.spir import RESTRICTED, STUDIED
from wabah.papers.spir.data import west_java_stored_rt
from wabah.papers.spir.lesson import RULE_DAYS, STORED, WITH, WITHOUT, first_met
from wabah.rt import calibrated, intervals, scores
from wabah.rt.estimate import estimate_rt
from wabah.show.text import day

MODEL = spir.Parameters(N=STUDIED.population)
RESTRICTION, REOPENING = RESTRICTED.days, RESTRICTED.last
SETTLED = "2020-03-15"  # before this, the counts are tiny and the filter is forgetting its start
WINDOWS = {"6 to 20 May": RESTRICTION, "15 March to 20 May": slice(SETTLED, REOPENING)}
OTHER_DELAYS = (4, 10)  # mean days from infection to report, tried beside the usual one


def figure_4(
    claims: Claims,
    data: pd.DataFrame,
    without: pd.DataFrame,
    code_cfr: float,
    unsmoothed: tuple[pd.Series, pd.Series],
) -> None:
    """Judge what the paper reads from its two curves. `without` is `data` with P = 0.

    `unsmoothed` is Rt with and without probable cases, as the paper's text alone gives it.
    """
    cfr, stored = float(MODEL.cfr), west_java_stored_rt()
    series = [data, without, data, without, level(data), level(without)]
    cfrs = np.array([cfr, cfr, code_cfr, code_cfr, cfr, cfr])
    upper, lower, code_upper, code_lower, *steady = spir.estimate(series, replace(MODEL, cfr=cfrs))
    _conclusions(claims, unsmoothed, (upper.rt, lower.rt), peak=data.P.idxmax())
    _open_questions(claims, upper, lower, stored)
    curves = {
        f"{cfr:.4f}": {WITH: upper.rt, WITHOUT: lower.rt, STORED: stored.rt},
        f"{code_cfr:.4f}": {WITH: code_upper.rt, WITHOUT: code_lower.rt, STORED: stored.rt},
    }
    frames = {name: pd.DataFrame(three) for name, three in curves.items()}
    claims.evidence |= _gaps(frames) | _days_below(frames)
    claims.evidence |= {
        "curves": frames,
        "dips": int((unsmoothed[0][RESTRICTION] < 1).sum()),
        "level": [rt.rt[RESTRICTION].mean() for rt in steady],
        "ill": (data.P + data.I)[RESTRICTION].iloc[[0, -1]].tolist(),
    }


def level(data: pd.DataFrame) -> pd.DataFrame:
    """An outbreak that neither grows nor shrinks, made from the restriction's mean counts.

    P and I never change. People recover at the restriction's pace, and new cases replace them.
    """
    P, I = data.P[RESTRICTION].mean(), data.I[RESTRICTION].mean()
    R = data.R.diff()[RESTRICTION].mean() * np.arange(len(data))
    return data.assign(S=MODEL.N - P - I - R, P=P, I=I, R=R)


def _conclusions(
    claims: Claims,
    by_text: tuple[pd.Series, pd.Series],
    by_code: tuple[pd.Series, pd.Series],
    peak: pd.Timestamp,
) -> None:
    def hold(upper: pd.Series, lower: pd.Series) -> dict[str, bool]:
        gap = (upper - lower)[SETTLED:]
        return {
            "higher": all(gap[window].mean() > 0 for window in WINDOWS.values()),
            "gap-shrinks": _narrows(gap, peak),
            "above-one": (upper[RESTRICTION] > 1).all(),
            "extend": scores.longest_run(upper[:REOPENING] < 1) < RULE_DAYS,
        }

    gap = (by_code[0] - by_code[1])[SETTLED:]
    splits = [_narrows(gap, split) for split in gap.index[1:-1]]
    remarks = {
        "gap-shrinks": f"We tried {len(splits)} days in place of the peak, and {sum(splits)} pass."
    }
    unaided = hold(*by_text)
    for id, holds in hold(*by_code).items():
        claims.check(id, unaided[id], holds, evidence=remarks.get(id, ""))


def _narrows(gap: pd.Series, split: pd.Timestamp) -> bool:
    return bool(gap[split:].mean() < gap[:split].mean())


def _open_questions(
    claims: Claims, upper: pd.DataFrame, lower: pd.DataFrame, stored: pd.DataFrame
) -> None:
    apart = [
        f"{(upper.lower > lower.upper)[days].sum()} of {len(upper[days])} days from {name} "
        f"({(upper.lower > stored.upper)[days].sum()} against the stored curve)"
        for name, days in WINDOWS.items()
    ]
    words = f"The bands are apart on {', and '.join(apart)}."
    claims.cannot_check("significantly-higher", evidence=words)
    below = [day((rt.rt["2020-05-21":] < 1).idxmax()) for rt in (upper, stored)]
    dates = "It is {} with probable cases, and {} on the stored curve without them."
    claims.cannot_check("below-one", evidence=dates.format(*below))
    streak = scores.longest_run(stored.rt[RESTRICTION] < 1)
    words = f"The authors' stored curve is below 1 for {streak} days in a row."
    claims.cannot_check("fourteen-days", evidence=words)
    claims.evidence |= {"streak": streak, "below": below}


def _gaps(curves: dict[str, pd.DataFrame]) -> dict[str, object]:
    """How much of the gap between the paper's two curves is left when one filter makes both."""
    means = {
        (cfr, name): rt[days].mean() for cfr, rt in curves.items() for name, days in WINDOWS.items()
    }
    gaps = pd.DataFrame(means).T.rename_axis(["CFR", "days"])
    high, same, drawn = gaps.to_numpy().T
    explained = (high - same) / (high - drawn)
    return {
        "gaps": gaps.round(2).assign(**{"share of the gap (%)": (100 * explained).round()}),
        "explained": explained,
        "mean_rt": high,
        "same_filter": same,
    }


def _days_below(curves: dict[str, pd.DataFrame]) -> dict[str, object]:
    """Each curve as the rule for reopening sees it, which is by counting days."""
    rows = {(cfr, name): rt[name] for cfr, rt in curves.items() for name in (WITH, WITHOUT)}
    printed = next(iter(curves.values()))
    rows["not known", STORED] = printed[STORED]
    during = [rt[RESTRICTION] for rt in rows.values()]
    below = [rt.index[rt < 1] for rt in during]
    table = pd.DataFrame(
        {
            "days below 1, of 15": [len(days) for days in below],
            "which": [_span(days) for days in below],
            "rule first met": [_when_met(rt) for rt in rows.values()],
        },
        pd.MultiIndex.from_tuples(rows, names=["CFR", "curve"]),
    )
    return {
        "rule": table,
        "below_count": table["days below 1, of 15"].tolist(),
        "below_days": table["which"].tolist(),
        "paper_met": table["rule first met"].tolist(),
    }


def _span(days: pd.Index) -> str:
    """ "13 to 20 May", for days of one month."""
    return f"{days[0].day} to {day(days[-1])}" if len(days) else "none"


def _when_met(rt: pd.Series) -> str:
    met = first_met(rt)
    return "no day in these data" if met is None else day(met)


def other_estimates(claims: Claims, cases: pd.DataFrame) -> None:
    """The same days by our own estimators, which allow for noise in the counts."""
    bank = calibrated.run(cases)
    known, smoothed = bank.filtered(), bank.smoothed()
    hindsight = smoothed[RESTRICTION]
    confirmed_only = calibrated.run(cases.drop(columns="probable")).smoothed()
    delays = [intervals.DELAY, *((mean, mean / 2) for mean in OTHER_DELAYS)]
    dated = [estimate_rt(cases, "renewal", delay=intervals.gamma_days(*delay)) for delay in delays]
    means = [rt.rt[RESTRICTION].mean() for rt in dated]
    claims.evidence |= {
        "smoothed": hindsight.mean().to_dict(),
        "smoothed_without": confirmed_only.rt[RESTRICTION].mean(),
        "days_below": int((hindsight.rt < 1).sum()),
        "unsure": _days_unsure(smoothed),
        "our_met": [_when_met(rt.rt) for rt in (known, smoothed)],
        "on_reopening": smoothed.rt[REOPENING],
        "nearly_met": _when_met(smoothed.rt.mask(smoothed.index == REOPENING, 0)),
        "chance": known.p_below_1[RESTRICTION].iloc[-2:].tolist(),
        "batch": cases.confirmed.diff()[REOPENING],
        "dated": dated[0][RESTRICTION].mean().to_dict(),
        "dated_met": _when_met(dated[0].rt),
        "dated_unsure": _days_unsure(dated[0]),
        "delays": (min(means), max(means)),
    }


def _days_unsure(rt: pd.DataFrame) -> int:
    """On how many days of the restriction the band includes 1."""
    return int(((rt.lower < 1) & (rt.upper > 1))[RESTRICTION].sum())
