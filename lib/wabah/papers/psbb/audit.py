"""The claims of Adi and Ndii (2020)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from wabah import psbb, psbb_fit
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.papers.psbb import STUDIED, theorems, variants
from wabah.psbb import P_AFTER, SWITCH_DAY, Parameters, reproduction_number
from wabah.show import text

MODEL = Parameters()
MISPRINTED = replace(MODEL, beta=1.4e-5, mu=3.78e-4)
SCENARIOS = MODEL.p, 0.65, P_AFTER, 0.68
DAY_0 = pd.Timestamp(STUDIED.first) - pd.Timedelta(days=1)
NEARLY_OVER = 0.01  # as a share of the peak: our reading of "small"
STOPPED = 0.05, 0.01, 0.005  # as shares of the peak: readings of "the epidemic stops"
LIFE = 72.4 * 365  # days
RANGES = {
    "alpha": (0.01, 0.4),
    "c": (3.78e-5, 0.01),
    "beta": (3.78e-6, 3.78e-3),
    "sigma": (0.064, 0.196),
    "gamma": (0.064, 0.196),
    "d": (0.045, 0.086),
    "omega": (0.045, 0.86),
    "eta": (0.045, 0.86),
    "nu": (0.045, 0.86),
}


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    cases = public.bulletin("Jakarta")[STUDIED.days]
    state = first_day(claims)
    literal = first_day(claims, MISPRINTED)
    literal[:2] = literal[:2].round(-2)  # no start meets the peak, so these digits are unsteady
    _background(claims, cases)
    _inputs(claims)
    _theorems(claims)
    _reproduction_numbers(claims)
    _simulations(claims, state, literal)
    _end(claims, state)
    _validation(claims, state, cases)
    _assumptions(claims, state)
    _efficacy(claims, state, literal, cases)


def first_day(claims: Claims, m: Parameters = MODEL) -> Array:
    """The state on day 1 that comes closest to the paper's first peak. The paper prints none."""
    height = claims.printed("peak-height")
    day = claims.printed("peak-day")
    return psbb_fit.recover_initial_state(m, height, day).round()


def _date(day: float) -> pd.Timestamp:
    return DAY_0 + pd.Timedelta(days=round(day))


def _background(claims: Claims, cases: pd.DataFrame) -> None:
    check = claims.check
    jakarta = cases.loc[_date(SWITCH_DAY)]
    nation = public.bulletin("Indonesia").loc["2020-04-15"]
    for id, column in [("cases", "confirmed"), ("deaths", "deaths"), ("recovered", "recovered")]:
        check(f"indonesia-{id}", nation[column])
        check(f"jakarta-{id}", jakarta[column])
    claims.cannot_check("world-counts")
    check("first-count", cases.confirmed.iloc[0])
    check("mortality", 100 * jakarta.deaths / jakarta.confirmed)
    check("recovery", 100 * jakarta.recovered / jakarta.confirmed)
    watched = public.jakarta_monitoring()["2020-04-01":"2020-04-21"]
    for id, total in [("released", watched.ever_monitored), ("cleared", watched.ever_probable)]:
        share = 100 * watched[id] / total
        span = f"From 1 to 21 April it lies between {share.min():.0f} and {share.max():.0f}."
        claims.cannot_check(id, evidence=span)
    for n in (39, 50, 86):
        check(f"day-{n}", _date(n))


def _inputs(claims: Claims) -> None:
    check = claims.check
    check("Lambda", STUDIED.population / LIFE)
    check("mu-derived", 1 / LIFE)
    check("mu-listed", 1 / LIFE)
    check("incubation-low", 1 / 15.6)
    check("incubation-high", 1 / 5.1)
    check("ordering", MISPRINTED.alpha >= MISPRINTED.c >= MISPRINTED.beta)
    for name, (low, high) in RANGES.items():
        value = getattr(MISPRINTED, name)
        check(f"range-{name}", low <= value <= high, evidence=f"It is printed as {value:g}.")


def _theorems(claims: Claims) -> None:
    check = claims.check
    E_0 = psbb.disease_free_state(MODEL)
    check("theorem-1", theorems.psbb_region_holds(MODEL))

    drift = psbb.derivatives(E_0, MODEL)[:5]
    rising = f"There, O rises by {drift[2]:.1f} people a day."
    check("e0-equilibrium", np.allclose(drift, 0), evidence=rising)
    years_later = psbb.simulate(MODEL, E_0, 1000).iloc[-1]
    check("e0-attracts", np.allclose(years_later.iloc[:5], E_0[:5]))

    rescue = "holds" if theorems.psbb_threshold_holds(replace(MODEL, c=0)) else "still fails"
    check("theorem-2", theorems.psbb_threshold_holds(MODEL), evidence=f"With c = 0 it {rescue}.")
    floor = psbb.equilibrium(replace(MODEL, p=0.9))[4]
    check("elimination", floor < 1e-6, evidence=f"At p = 0.9, I settles at {floor:.1f}.")

    true = psbb.eigenvalues(E_0, MODEL)
    printed = psbb.printed_polynomial(MODEL)
    mended = theorems.mended_polynomial(MODEL)
    agree = [np.allclose(roots, true, rtol=1e-4, atol=0) for roots in (printed, mended)]
    check("polynomial", agree[0], agree[1], calibrated=True)
    roots = {"Jacobian": true.real, "polynomial 8": printed.real, "mended": mended.real}
    spectrum = pd.DataFrame(roots, pd.RangeIndex(1, 6, name="rank"))
    claims.evidence["eigenvalues"] = spectrum.map(lambda root: float(f"{root:.3g}"))
    claims.evidence |= {"drift": drift[2], "floor": floor}


def _reproduction_numbers(claims: Claims) -> None:
    check = claims.check
    before = reproduction_number(MODEL)
    literal_before = reproduction_number(MISPRINTED)
    check("formula-7", np.isclose(before, psbb.next_generation_number(MODEL)))
    R_0 = reproduction_number(replace(MODEL, alpha=0))
    check("r0-recipe", before <= R_0, evidence=f"It gives {R_0:.2f}.")
    check("re-before", literal_before, before, calibrated=True)
    unchecked = f"At p = 0 it would be {reproduction_number(replace(MODEL, p=0)):.2f}."
    check("re-no-intervention", literal_before, before, calibrated=True, evidence=unchecked)

    tightened = replace(MODEL, p=P_AFTER)
    literal_tightened = replace(MISPRINTED, p=P_AFTER)
    check("re-after", reproduction_number(literal_tightened), reproduction_number(tightened))
    check("unstable", _unstable(literal_tightened), _unstable(tightened))


def _unstable(m: Parameters) -> bool:
    return bool(psbb.eigenvalues(psbb.disease_free_state(m), m).real.max() > 0)


def _outcomes(m: Parameters, state: Array) -> dict[str, Any]:
    """Our side of each claim about the run with tighter restrictions."""
    century = psbb.simulate(m, state, 36500, P_AFTER).I
    day, height = psbb.peak(century.loc[: psbb_fit.WAVE])
    small = NEARLY_OVER * height
    trough = century.loc[psbb_fit.WAVE : 2000].min()
    heights = [psbb.simulate(m, state, psbb_fit.WAVE, p).I.max() for p in SCENARIOS]
    return {
        "scenarios": all(np.diff(heights) < 0),
        "second-height": height,
        "second-date": _date(day),
        "never-zero": trough > 1,
        "slow-return": trough < century.iloc[-1] < small,
    }


def _simulations(claims: Claims, state: Array, literal: Array) -> None:
    by_text = _outcomes(MISPRINTED, literal)
    corrected = _outcomes(MODEL, state)
    for id in by_text:
        claims.check(id, by_text[id], corrected[id])

    runs = {}
    for p in (MODEL.p, P_AFTER):
        ours = psbb.simulate(MODEL, state, 200, p).I
        theirs = psbb.simulate(MISPRINTED, literal, 200, p).I
        runs[p] = pd.DataFrame({"corrected μ and β": ours, "as printed": theirs})
    day, height = psbb.peak(runs[MODEL.p]["corrected μ and β"])
    claims.check("peak-day", day, calibrated=True)
    claims.check("peak-height", height, calibrated=True)

    restricted = runs[P_AFTER]["corrected μ and β"]
    day, height = psbb.peak(restricted)
    claims.check("second-day", day)
    claims.evidence["on_105"] = restricted[105] / height

    printed_mu = replace(MODEL, mu=MISPRINTED.mu)
    with_printed_mu = psbb.simulate(printed_mu, first_day(claims, printed_mu), 200, P_AFTER).I
    claims.evidence |= {"runs": runs, "printed_mu_height": round(with_printed_mu.max(), -2)}


def _end(claims: Claims, state: Array) -> None:
    """The date on which the epidemic stops, for each level that might count as a stop."""
    infected = psbb.simulate(MODEL, state, psbb_fit.WAVE, P_AFTER).I
    falling = infected.loc[infected.idxmax() :] / infected.max()
    dates = [text.day(_date(falling.index[falling < level][0])) for level in STOPPED]
    fading = (
        f"The number ill falls below {STOPPED[0]:.0%} of its peak on {dates[0]}, "
        f"below {STOPPED[1]:.0%} on {dates[1]}, and below {STOPPED[2]:.1%} on {dates[2]}."
    )
    claims.cannot_check("end", evidence=fading)


def _validation(claims: Claims, state: Array, cases: pd.DataFrame) -> None:
    """Jakarta's total on 10 April: against I, as the paper has it, and against the model's own."""
    ours = psbb.simulate(MODEL, state, SWITCH_DAY)
    ill = ours.I.iloc[-1]
    gap = abs(ill / claims.printed("validated") - 1)
    claims.cannot_check("validated", ill, f"The two numbers are within about {gap:.0%}.")

    total = psbb.totals(MODEL, ours).iloc[-1]
    # Everyone so far is those in I and those who have left it, so any curve of I implies a total.
    reported = cases.confirmed.iloc[:SWITCH_DAY]
    implied = reported.iloc[-1] + np.trapezoid(reported) / psbb.days_ill(MODEL)
    any_start = f"A curve through every report would still take {text.number(implied, 2)} cases."
    claims.check("validated-total", total.confirmed, evidence=any_start)
    claims.evidence |= {"ill": ill, "total": total.round(-1), "any_start": any_start}


def _assumptions(claims: Claims, state: Array) -> None:
    """The paper's rates against its own durations, and what other assumptions would predict."""
    days_ill = psbb.days_ill(MODEL)
    claims.cannot_check("death-share", 100 * MODEL.d * days_ill)
    claims.cannot_check("days-ill", days_ill)

    tried = variants.variants()
    table = pd.DataFrame({name: variants.forecast(tried[name], state) for name in tried})
    claims.evidence |= {
        "durations": table.rename_axis("quantity"),
        "peak_if": table.loc[f"peak at p = {P_AFTER}"],
        "days_ill": days_ill,
        "never_a_case": MODEL.eta / (MODEL.mu + MODEL.gamma + MODEL.eta),
    }


def _efficacy(claims: Claims, state: Array, literal: Array, cases: pd.DataFrame) -> None:
    active = counts.active(cases)
    p, low, high = psbb_fit.fit_efficacy(MODEL, state, active, SWITCH_DAY)
    on_totals = psbb_fit.fit_efficacy(MODEL, state, cases.confirmed, SWITCH_DAY)
    p_total, low_total, high_total = on_totals
    _, low_by_text, _ = psbb_fit.fit_efficacy(MISPRINTED, literal, cases.confirmed, SWITCH_DAY)
    fits = (
        f"The best p is {p:.3f} on active cases (95% interval {low:.3f} to {high:.3f}), and "
        f"{p_total:.3f} on cumulative ones ({low_total:.3f} to {high_total:.3f})."
    )
    rose = min(low, low_total) > MODEL.p
    claims.check("psbb-worked", low_by_text > MODEL.p, rose, evidence=fits)
    claims.cannot_check("chosen-p", p)
