"""The SPIR paper's claims about Rt: its Figure 4, and its advice against reopening."""

from itertools import product

import numpy as np
import pandas as pd

from wabah import sird, spir
from wabah.audit.claims import Claims
from wabah.core import counts
from wabah.papers.spir import RESTRICTED, STUDIED
from wabah.papers.spir.data import west_java_stored_rt
from wabah.papers.spir.lesson import EARLIER, LOOSE, STIFF, STORED, WITH, WITHOUT, first_met
from wabah.rt import calibrated, scores
from wabah.show.text import day, period

MODEL = spir.Parameters(N=STUDIED.population)
RESTRICTION, REOPENING = RESTRICTED.days, RESTRICTED.last
SETTLED = "2020-03-15"  # before this, the counts are tiny and the filter is forgetting its start
WINDOWS = {"6 to 20 May": RESTRICTION, "15 March to 20 May": slice(SETTLED, REOPENING)}
MATCHED, MATCH = "2020-03-26", 0.005  # from when, and how closely, ours must match the stored curve
AS_PRINTED, AS_CODED = 0, 4  # the series with probable cases, among the runs of `figure_4`


def figure_4(claims: Claims, cases: pd.DataFrame, code_cfr: float) -> spir.Runs:
    """Judge what the paper reads from its two curves, and return every run of its filter."""
    cfrs = {f"{cfr:.4f}": cfr for cfr in (MODEL.cfr, code_cfr)}
    settings = list(product(cfrs, [LOOSE, STIFF], [WITH, WITHOUT]))
    series = [_counted(cases, curve) for _, _, curve in settings]
    series += [_counted(level(cases), WITH)]
    cfr = [cfrs[name] for name, _, _ in settings] + [MODEL.cfr]
    stiff = [tuning == STIFF for _, tuning, _ in settings] + [False]
    runs = spir.Runs(series, spir.Parameters(MODEL.N, np.array(cfr), stiff=np.array(stiff)))
    *found, if_level = runs.rt()
    [earlier] = sird.estimate([cases], MODEL)
    upper, lower = found[:2]
    unsmoothed = _equation_12(runs.states(0)), _equation_12(runs.states(1))

    _stored_curve(claims, earlier)
    _conclusions(claims, unsmoothed, (upper.rt, lower.rt), peak=cases.probable.idxmax())
    _open_questions(claims, upper, earlier)
    curves = pd.DataFrame({key: rt.rt for key, rt in zip(settings, found, strict=True)})
    claims.evidence |= _days_below(curves, earlier.rt) | _for_released_notebooks(curves)
    claims.evidence |= {
        "earlier": earlier,
        "tunings": curves[next(iter(cfrs))],
        "level": if_level.rt[RESTRICTION].mean(),
    }
    return runs


def _counted(cases: pd.DataFrame, curve: str) -> pd.DataFrame:
    return spir.compartments(cases if curve == WITH else cases.assign(probable=0), float(MODEL.N))


def _equation_12(states: pd.DataFrame) -> pd.Series:
    """Rt from the paper's text alone: one infectious time, and no smoothing."""
    return pd.Series(spir.reproduction_number(states.beta, states.S.values, MODEL), states.index)


def level(cases: pd.DataFrame) -> pd.DataFrame:
    """An outbreak that neither grows nor shrinks, made from the restriction's mean counts.

    P and I never change. People recover and die at the restriction's pace, and are replaced.
    """
    steady = cases[["recovered", "deaths"]].diff()[RESTRICTION].mean()
    made = pd.DataFrame(np.outer(range(len(cases)), steady), cases.index, steady.index)
    confirmed = counts.active(cases)[RESTRICTION].mean() + counts.removed(made)
    return made.assign(confirmed=confirmed, probable=cases.probable[RESTRICTION].mean())


def _stored_curve(claims: Claims, earlier: pd.DataFrame) -> None:
    miss = (earlier - west_java_stored_rt()).abs().max(axis=1, skipna=False)
    late, ever = miss[MATCHED:].max(skipna=False), miss.max()
    words = f"They differ by up to {late:.4f} from that day, and by up to {ever:.2f} before it."
    claims.check("stored-curve", late <= MATCH, calibrated=True, evidence=words)
    claims.evidence["miss"] = late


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
            "gap-shrinks": gap[peak:].mean() < gap[:peak].mean(),
            "above-one": (upper[RESTRICTION] > 1).all(),
            "extend": first_met(upper[:REOPENING]) is None,
        }

    unaided, dips = hold(*by_text), (by_text[0][RESTRICTION] < 1).sum()
    words = {"above-one": f"Rt is then below 1 on {dips} of the 15 days."}
    for id, holds in hold(*by_code).items():
        claims.check(id, unaided[id], holds, evidence=words.get(id, ""))


def _open_questions(claims: Claims, upper: pd.DataFrame, lower: pd.DataFrame) -> None:
    apart = [
        f"{(upper.lower > lower.upper)[days].sum()} of {len(upper[days])} days from {name}"
        for name, days in WINDOWS.items()
    ]
    words = f"The bands of Figure 4 are apart on {', and '.join(apart)}."
    claims.cannot_check("significantly-higher", evidence=words)
    below = [(rt.rt["2020-05-21":] < 1).idxmax() for rt in (upper, lower)]
    dates = "It is {} with probable cases, and {} without them."
    claims.cannot_check("below-one", below[0], evidence=dates.format(*map(day, below)))
    claims.evidence["crossings"] = below
    streak = scores.longest_run(lower.rt[RESTRICTION] < 1)
    words = f"Figure 4's curve without probable cases is below 1 for {streak} days in a row."
    claims.cannot_check("fourteen-days", evidence=words)


def _days_below(curves: pd.DataFrame, earlier: pd.Series) -> dict[str, object]:
    """Each curve's mean, and the curve as the rule for reopening sees it: by counting days."""
    rows = {}
    for key, rt in (dict(curves.items()) | {("from the counts", STIFF, EARLIER): earlier}).items():
        during = rt[RESTRICTION]
        below = during[during < 1]
        which = period(below) if len(below) else "none"
        rows[key] = round(during.mean(), 2), len(below), which, day(first_met(rt))
    index = pd.MultiIndex.from_tuples(rows, names=["CFR", "tuning", "curve"])
    columns = ["mean Rt", "days below 1, of 15", "which", "rule first met"]
    table = pd.DataFrame(rows.values(), index, columns)
    means, met = table["mean Rt"].tolist(), table["rule first met"].tolist()
    return {"rule": table, "mean_rt": means, "paper_met": met}


def _for_released_notebooks(curves: pd.DataFrame) -> dict[str, object]:
    """The loose curves beside the stored one, and the share of the gap that they explain."""
    stored = {STORED: west_java_stored_rt().rt}
    three = {cfr: curves[cfr][LOOSE].assign(**stored) for cfr in curves.columns.unique(0)}
    means = {(cfr, name): three[cfr][WINDOWS[name]].mean() for cfr, name in product(three, WINDOWS)}
    gaps = pd.DataFrame(means).T.rename_axis(["CFR", "days"])
    share = 100 * (gaps[WITH] - gaps[WITHOUT]) / (gaps[WITH] - gaps[STORED])
    return {
        "curves": three,
        "gaps": gaps.round(2).assign(**{"share of the gap (%)": share.round()}),
    }


def how_close(claims: Claims, cases: pd.DataFrame) -> None:
    """The restriction by its plain counts, and by our filter with what was known on each day."""
    during, known = cases[RESTRICTION], calibrated.run(cases).filtered()
    ends = spir.compartments(during, float(MODEL.N)).iloc[[0, -1]]
    claims.evidence |= {
        "ill": ends.assign(both=ends.P + ends.I).to_dict("list"),
        "known": known.rt[RESTRICTION].mean(),
        "unsure": int(((known.lower < 1) & (known.upper > 1))[RESTRICTION].sum()),
        "our_met": day(first_met(known.rt)),
    }
