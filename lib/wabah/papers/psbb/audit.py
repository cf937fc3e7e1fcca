"""The claims of Adi and Ndii (2020)."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from wabah import psbb, psbb_fit
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.papers.psbb import STUDIED, theorems, variants
from wabah.papers.psbb.theorems import mended_polynomial
from wabah.psbb import P_AFTER, SWITCH_DAY, Parameters, reproduction_number
from wabah.show import text

MODEL = Parameters()
MISPRINTED = replace(MODEL, beta=1.4e-5, mu=3.78e-4)
SCENARIOS = MODEL.p, 0.65, P_AFTER, 0.68
DAY_0 = pd.Timestamp(STUDIED.first) - pd.Timedelta(days=1)
END = pd.Timestamp("2020-11-30")  # of the epidemic, by the paper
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
    history = public.bulletin("Jakarta")[STUDIED.first :]
    cases = history[STUDIED.days]
    state = first_day(claims)
    literal = first_day(claims, MISPRINTED)
    literal[:2] = literal[:2].round(-2)  # no start meets the peak, so these digits are unsteady
    _background(claims, cases)
    _inputs(claims)
    _theorems(claims)
    _reproduction_numbers(claims, state)
    _simulations(claims, state, literal)
    _second_day(claims, state)
    _end(claims, state, history)
    _assumptions(claims, state, cases)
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
    mended = mended_polynomial(MODEL)
    agree = [np.allclose(roots, true, rtol=1e-4, atol=0) for roots in (printed, mended)]
    check("polynomial", agree[0], agree[1], calibrated=True)
    roots = {"Jacobian": true.real, "polynomial 8": printed.real, "mended": mended.real}
    spectrum = pd.DataFrame(roots, pd.RangeIndex(1, 6, name="rank"))
    claims.evidence |= {
        "eigenvalues": spectrum.map(lambda root: float(f"{root:.3g}")),
        "drift": drift[2],
        "floor": floor,
        "rescue": rescue,
    }


def _reproduction_numbers(claims: Claims, state: Array) -> None:
    check = claims.check
    before = reproduction_number(MODEL)
    literal_before = reproduction_number(MISPRINTED)
    check("formula-7", np.isclose(before, psbb.next_generation_number(MODEL)))
    R_0 = reproduction_number(replace(MODEL, alpha=0))
    check("r0-recipe", before <= R_0, evidence=f"It gives {R_0:.2f}.")
    check("re-before", literal_before, before, calibrated=True)
    check("re-no-intervention", literal_before, before, calibrated=True)

    tightened = replace(MODEL, p=P_AFTER)
    literal_tightened = replace(MISPRINTED, p=P_AFTER)
    after = reproduction_number(tightened)
    check("re-after", reproduction_number(literal_tightened), after)
    check("unstable", _unstable(literal_tightened), _unstable(tightened))
    at_switch = psbb.simulate(MODEL, state, SWITCH_DAY).iloc[-1]
    claims.evidence |= {
        "before": before,
        "after": after,
        "literal_before": literal_before,
        "at_switch": [reproduction_number(m, at_switch) for m in (MODEL, tightened)],
        "enough": psbb.critical_efficacy(MODEL, at_switch),
        "unchecked": reproduction_number(replace(MODEL, p=0)),
    }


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
    printed_mu = replace(MODEL, mu=MISPRINTED.mu)
    with_printed_mu = psbb.simulate(printed_mu, first_day(claims, printed_mu), 200, P_AFTER).I
    claims.evidence |= {
        "runs": runs,
        "printed_mu_height": round(with_printed_mu.max(), -2),
        "susceptible": state[:2].sum() / 1e6,
    }


def _second_day(claims: Claims, state: Array) -> None:
    """The day of the peak with restrictions, and how late rounded days could make it."""
    infected = psbb.simulate(MODEL, state, 200, P_AFTER).I
    day, height = psbb.peak(infected)
    on_105 = infected[105] / height

    first_height = claims.printed("peak-height")
    first_peak_day = claims.printed("peak-day")
    days = []
    for rounding, shift in product((0, 0.5), (-1, 0, 1)):
        start = psbb_fit.recover_initial_state(MODEL, first_height, first_peak_day + rounding)
        run = psbb.simulate(MODEL, start, 200, P_AFTER, SWITCH_DAY + shift)
        days.append(psbb.peak(run.I)[0])
    evidence = (
        f"The miss is small, for the peak is flat: on day 105 our curve is at {on_105:.1%} of it. "
        "We also tried the peak at p = 0.6 half a day later, and the switch a day either way. "
        f"The latest peak that this gives is on day {max(days):.1f}."
    )
    claims.check("second-day", day, evidence=evidence)
    claims.evidence |= {"second_day": day, "second_height": height, "on_105": on_105}


def _end(claims: Claims, state: Array, history: pd.DataFrame) -> None:
    """The date on which the epidemic stops, for each level that might count as a stop."""
    infected = psbb.simulate(MODEL, state, psbb_fit.WAVE, P_AFTER).I
    falling = infected.loc[infected.idxmax() :] / infected.max()
    dates = [text.day(_date(falling.index[falling < level][0])) for level in STOPPED]
    fading = (
        f"The number ill falls below {STOPPED[0]:.0%} of its peak on {dates[0]}, "
        f"below {STOPPED[1]:.0%} on {dates[1]}, and below {STOPPED[2]:.1%} on {dates[2]}."
    )
    claims.cannot_check("end", evidence=fading)
    claims.evidence |= {
        "fading": fading,
        "model_at_end": infected[(END - DAY_0).days],
        "active_at_end": int(counts.active(history)[END]),  # hindsight: no verdict uses it
    }


def _assumptions(claims: Claims, state: Array, cases: pd.DataFrame) -> None:
    """The paper's rates against its own durations, and what other assumptions would predict."""
    days_ill = psbb.days_ill(MODEL)
    fatality = MODEL.d * days_ill
    at_switch = psbb.totals(MODEL, psbb.simulate(MODEL, state, SWITCH_DAY)).iloc[-1]
    other_reading = (
        f"Counted as the paper counts it, deaths over cases on 10 April, the model gives "
        f"{at_switch.deaths / at_switch.confirmed:.0%}."
    )
    claims.check("death-share", 100 * fatality, evidence=other_reading)
    claims.check("days-ill", days_ill)

    active = counts.active(cases)
    tried = variants.variants()
    table = pd.DataFrame({name: variants.forecast(tried[name], state, active) for name in tried})
    claims.evidence |= {
        "durations": table.rename_axis("quantity"),
        "peak_if": table.loc[f"peak at p = {P_AFTER}"],
        "interval_if": table.loc["days between infections"],
        "days_ill": days_ill,
        "fatality": fatality,
        "never_a_case": MODEL.eta / (MODEL.mu + MODEL.gamma + MODEL.eta),
    }


def _efficacy(claims: Claims, state: Array, literal: Array, cases: pd.DataFrame) -> None:
    active = counts.active(cases)
    p, low, high = psbb_fit.fit_efficacy(MODEL, state, active, SWITCH_DAY)
    on_totals = psbb_fit.fit_efficacy(MODEL, state, cases.confirmed, SWITCH_DAY)
    p_totals, low_totals, high_totals = on_totals
    _, low_by_text, _ = psbb_fit.fit_efficacy(MISPRINTED, literal, cases.confirmed, SWITCH_DAY)
    # The same fit on as many days before the restrictions should find no rise.
    as_long_before = SWITCH_DAY - (len(cases) - SWITCH_DAY)
    p_earlier, _, _ = psbb_fit.fit_efficacy(MODEL, state, active[:SWITCH_DAY], as_long_before)
    fits = (
        f"The best p is {p:.3f} on active cases, and {p_totals:.3f} on cumulative ones. "
        f"On the eleven days before the restrictions, the same fit gives {p_earlier:.3f}."
    )
    rose = min(low, low_totals) > MODEL.p
    claims.check("psbb-worked", low_by_text > MODEL.p, rose, evidence=fits)
    claims.cannot_check("chosen-p", p)
    claims.evidence |= {
        "p": p,
        "p_low": low,
        "p_high": high,
        "p_cumulative": p_totals,
        "p_cumulative_high": high_totals,
        "peak_at_065": round(psbb.simulate(MODEL, state, 200, 0.65).I.max(), -2),
    }
