"""The claims of Nuraini, Khairudin and Apri (2020)."""

from dataclasses import replace
from itertools import product
from math import ceil

import numpy as np
import pandas as pd
from scipy.differentiate import derivative
from scipy.optimize import minimize_scalar

from wabah import richards
from wabah.audit.claims import Claims, agrees
from wabah.cases import public
from wabah.core.arrays import Array
from wabah.papers.richards import DONORS, STUDIED, data
from wabah.papers.richards.lesson import along
from wabah.richards import Curve
from wabah.show.text import day, number

CELLS = ["K", "r", "alpha", "t_m", "RMSE"]
FITTED = STUDIED.last
CAPTIONED = "2020-03-13"  # the last day, by the caption of Figure 1
CHART_TOLERANCE = 0.01  # of the highest value of a charted curve
OURS = "our fits, to 12 March"
THEIRS = "Table 1, r unrounded"
AS_PRINTED = "Table 1 as printed"
SLID = "Table 1, r unrounded, slid to fit"

Curves = dict[str, Curve]


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    who = public.who()
    fits = {
        last: {name: richards.fit(range(len(y)), y) for name, y in who[:last][[*DONORS]].items()}
        for last in pd.date_range("2020-03-11", "2020-03-14")
    }
    korea = who["South Korea"]
    errors = pd.Series({last: _rmse(fits[last]["South Korea"], korea[:last]) for last in fits})
    claims.check("last-day", (errors - claims.printed("South_Korea-RMSE")).abs().idxmin())

    curves = {f"our fits, to {day(last)}": fits[last] for last in fits}
    curves |= _table_1(claims, who, curves[OURS], fits[pd.Timestamp(CAPTIONED)])
    _statements(claims, who, curves[OURS])

    target = data.charted("counts")
    lent = {source: _lend(curves[source], target) for source in curves}
    lent[SLID] = {name: _slide(curve, target) for name, curve in lent[THEIRS].items()}
    _best_donor(claims, target, lent)
    _forecast(claims, target.index[0], lent)
    _charts(claims, lent[AS_PRINTED]["South Korea"], lent[THEIRS]["South Korea"])


def _rmse(curve: Curve, y: pd.Series) -> float:
    return curve.rmse(np.arange(len(y)), y)


def _lend(curves: Curves, target: pd.Series) -> Curves:
    return {name: richards.project(curves[name].rounded(), 0, target.iloc[0]) for name in curves}


def _slide(curve: Curve, target: pd.Series) -> Curve:
    """The same curve, moved in time to where it fits all of the target's counts best."""
    best = minimize_scalar(
        lambda t_m: _rmse(replace(curve, t_m=t_m), target), bounds=(curve.t_m - 20, curve.t_m + 20)
    )
    return replace(curve, t_m=float(best.x))


def _table_1(claims: Claims, who: pd.DataFrame, fits: Curves, later: Curves) -> dict[str, Curves]:
    printed, unrounded, rows = {}, {}, {}
    for name in DONORS:
        ids = {cell: f"{name.replace(' ', '_')}-{cell}" for cell in CELLS}
        row = {cell: claims.printed(id) for cell, id in ids.items()}
        y = who[name][:FITTED]
        printed[name] = Curve(row["K"], row["r"], row["alpha"], row["t_m"])
        unrounded[name] = richards.fit_rate(printed[name], np.arange(len(y)), y)
        rows[name] = row | {
            "RMSE of that row": round(_rmse(printed[name], y), 2),
            "r refitted": round(unrounded[name].r, 3),
            "RMSE then": round(_rmse(unrounded[name], y), 2),
        }
        ours = richards.table_row(fits[name], y)
        by_text = richards.table_row(later[name], who[name][:CAPTIONED])
        if np.isnan(ours["K"]):  # the counts determine no curve, so only the RMSE can be tested
            theirs = _rmse(unrounded[name], y)
            claims.check(ids.pop("RMSE"), _rmse(printed[name], who[name][:CAPTIONED]), theirs)
            misses = f"The printed curve's RMSE is {theirs:.1f}, and the best {ours['RMSE']:.1f}."
            for cell, id in ids.items():
                claims.cannot_check(id, ours[cell], misses)
            continue
        # An r of one digit agrees with many fits. It counts only if the rest of its row does.
        whole = all(agrees(claims.claims[id], by_text[cell]) for cell, id in ids.items())
        for cell, id in ids.items():
            lucky = not whole and agrees(claims.claims[id], by_text[cell])
            chose_the_day = id == "South_Korea-RMSE"
            claims.check(id, by_text[cell], ours[cell], calibrated=chose_the_day, by_chance=lucky)
    table = pd.DataFrame(rows).T.rename_axis("region")
    claims.evidence |= {"printed_fits": table, "fits": fits, "unrounded": unrounded}
    claims.evidence["italy_K"] = number(fits["Italy"].K, 2)
    return {THEIRS: unrounded, AS_PRINTED: printed}


def _statements(claims: Claims, who: pd.DataFrame, fits: Curves) -> None:
    check = claims.check
    counts = who[:FITTED]
    check("adequate", all(_rmse(fits[k], counts[k]) < 0.05 * counts[k].iloc[-1] for k in DONORS))
    curve = fits["South Korea"]
    logistic = replace(curve, alpha=1)
    solves = solves_richards_ode
    check("equation-2", solves(curve, misplaced_bracket=True), solves(curve, False))
    check("logistic", np.isclose(logistic.slope(100), logistic.r * 100 * (1 - 100 / logistic.K)))
    rate = curve.slope(1e-9) / 1e-9
    check("r-initial-rate", np.isclose(rate, curve.r), evidence=f"South Korea's is {rate:.2f}.")

    china = pd.Series(fits["China"](np.arange(len(counts))), counts.index)
    peak = china.diff().idxmax()
    check("china-plateau", china["2020-02-26":].mean())
    check("china-peak", peak)
    reported = counts["China"].diff()
    spike = reported.idxmax()
    without_spike = reported.drop(spike).idxmax()
    check("china-peak-lag", (peak - spike).days, (peak - without_spike).days, calibrated=True)

    indonesia = who["Indonesia"][who["Indonesia"] > 0]
    check("first-day", indonesia.index[0])
    check("first-count", int(indonesia.iloc[0]))
    check("unchanged-until", indonesia.index[indonesia == indonesia.iloc[0]][-1])
    check("start", indonesia.index[0])
    claims.cannot_check("unreported")


def _best_donor(claims: Claims, target: pd.Series, lent: dict[str, Curves]) -> None:
    rows = {source: _misses(curves, target) for source, curves in lent.items()}
    who, bulletin = public.who().Indonesia, public.bulletin("Indonesia").confirmed
    others = {  # counts, and the series whose first count each curve starts from
        "WHO's counts": (who, who),
        "the bulletin's counts": (bulletin, bulletin),
        "the bulletin's counts, from the paper's start": (bulletin, target),
    }
    for source, (name, (counts, start)) in product((THEIRS, OURS), others.items()):
        curves = _lend(lent[source], start[target.index])
        rows[f"{source}, on {name}"] = _misses(curves, counts[target.index])
    errors = pd.DataFrame(rows).T
    best = errors.idxmin(axis="columns")
    korea = best == "South Korea"
    claims.check("best-donor", korea[AS_PRINTED], korea[THEIRS])
    table = errors.round(1).assign(best=best).rename_axis("curves")
    claims.evidence |= {"donors": table, "slid": rows[SLID]}


def _misses(curves: Curves, target: pd.Series) -> dict[str, float]:
    return {name: _rmse(curve, target) for name, curve in curves.items()}


def _forecast(claims: Claims, first_day: pd.Timestamp, lent: dict[str, Curves]) -> None:
    days = pd.date_range(first_day, "2020-06-30")
    korea, literal = lent[THEIRS]["South Korea"], lent[AS_PRINTED]["South Korea"]
    peak, height, end = richards.landmarks(korea)
    literal_peak, literal_height, literal_end = richards.landmarks(literal)
    claims.check("peak-day", days[literal_peak], days[peak])
    claims.check("largest-daily", literal_height, height)
    early, late = (days[ceil(korea.time_of(share * korea.K))] for share in (0.95, 0.999))
    evidence = f"At 95% of the final size it would be {day(early)}, and at 99.9% {day(late)}."
    claims.check("end-day", days[literal_end], days[end], calibrated=True, evidence=evidence)
    claims.check("end-month", days[literal_end].month == 4, days[end].month == 4)
    claims.check("total", claims.claims["total"]["above"] < literal.K)

    shown = {
        "South Korea": korea,
        "South Korea, with the printed r": literal,
        "Italy": lent[OURS]["Italy"],
    }
    winners = {f"{name}, slid": lent[SLID][name] for name in ("South Korea", "USA", "Italy")}
    claims.evidence |= {
        "forecasts": pd.DataFrame({name: along(curve, days) for name, curve in shown.items()}),
        "winners": pd.DataFrame({name: along(curve, days) for name, curve in winners.items()}),
        "literal_height": literal_height,
    }


def _charts(claims: Claims, literal: Curve, korea: Curve) -> None:
    """South Korea's curve, lent to Indonesia, against every point of the slides' two curves."""
    for line, drawn in {"totals": Curve.__call__, "daily": Curve.daily}.items():
        chart = data.charted(line)
        t = np.arange(len(chart))
        literal_gap, gap = (np.abs(drawn(curve, t) - chart).max() for curve in (literal, korea))
        allowed = CHART_TOLERANCE * chart.max()
        evidence = f"The largest gap is {gap:.1f} cases, or {literal_gap:.0f} with the printed r."
        claims.check(f"chart-{line}", literal_gap <= allowed, gap <= allowed, evidence=evidence)
        claims.evidence[f"{line}_gap"] = gap


def solves_richards_ode(c: Curve, misplaced_bracket: bool) -> bool:
    """Whether equation 2, as printed or as mended, solves equation 1."""

    def printed(t: Array) -> Array:
        return c.K / (1 + c.alpha * np.exp(-c.r * (t - c.t_m)) ** (1 / c.alpha))

    y, t = printed if misplaced_bracket else c, c.t_m + np.linspace(-10, 10, 9)
    return bool(np.allclose(derivative(y, t).df, c.slope(y(t)), rtol=1e-5))
