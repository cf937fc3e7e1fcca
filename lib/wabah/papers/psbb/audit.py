"""The claims of Adi and Ndii (2020)."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from wabah import psbb, psbb_fit
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.papers.psbb import STUDIED, theorems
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
DAYS_ILL = 21  # by the paper
DAYS_ISOLATED = 14  # of a suspected case, by the paper's introduction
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
    _reproduction_numbers(claims)
    _simulations(claims, state, literal)
    _second_day(claims, state)
    _end(claims, state)
    _shares(claims, state, cases)
    _efficacy(claims, state, literal, cases)
    _later_counts(claims, state, history)


def first_day(claims: Claims, m: Parameters = MODEL) -> Array:
    """The state on day 1 that comes closest to the paper's first peak. The paper prints none."""
    height = claims.printed("peak-height")
    day = claims.printed("peak-day")
    return psbb_fit.recover_initial_state(m, height, day).round()


def _date(day: float) -> pd.Timestamp:
    return DAY_0 + pd.Timedelta(days=round(day))


def _day(date: pd.Timestamp) -> int:
    return (date - DAY_0).days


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


def _reproduction_numbers(claims: Claims) -> None:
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
    claims.evidence |= {
        "before": before,
        "after": after,
        "literal_before": literal_before,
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
    literal_day, literal_height = psbb.peak(runs[MODEL.p]["as printed"])
    claims.evidence |= {
        "runs": runs,
        "literal_day": literal_day,
        "literal_height": round(literal_height, -2),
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
    claims.evidence |= {
        "second_day": day,
        "second_height": height,
        "on_105": on_105,
        "latest_day": max(days),
    }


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
    claims.evidence["fading"] = fading


def _shares(claims: Claims, state: Array, cases: pd.DataFrame) -> None:
    """What comes of using a share of all cases as a rate per day, within the paper's own data."""
    days_ill = psbb.days_ill(MODEL)
    fatality = MODEL.d * days_ill
    so_far = psbb.totals(MODEL, psbb.simulate(MODEL, state, len(cases), P_AFTER))
    at_switch = so_far.loc[SWITCH_DAY]
    other_reading = (
        f"Counted as the paper counts it, deaths over cases on 10 April, the model gives "
        f"{at_switch.deaths / at_switch.confirmed:.0%}."
    )
    claims.check("death-share", 100 * fatality, evidence=other_reading)
    claims.check("days-ill", days_ill)

    share = claims.printed("mortality") / 100
    slow_illness = replace(MODEL, d=share / DAYS_ILL, nu=(1 - share) / DAYS_ILL)
    slow_release = replace(slow_illness, omega=1 / DAYS_ISOLATED, eta=1 / DAYS_ISOLATED)
    models = {
        "the paper's rates": (MODEL, state),
        f"ill for {DAYS_ILL} days": _same_beginning(slow_illness, state),
        f"and released after {DAYS_ISOLATED} days": _same_beginning(slow_release, state),
    }
    table = pd.DataFrame({name: _forecast(m, start, cases) for name, (m, start) in models.items()})
    peaks = table.loc[f"peak at p = {P_AFTER}"]
    claims.evidence |= {
        "days_ill": days_ill,
        "fatality": fatality,
        "deaths_50": round(so_far.deaths.iloc[-1], -2),
        "confirmed_50": round(so_far.confirmed.iloc[-1], -3),
        "reported_deaths_50": cases.deaths.iloc[-1],
        "reported_confirmed_50": cases.confirmed.iloc[-1],
        "durations": table.rename_axis("quantity"),
        "slow_illness_peak": peaks.iloc[1],
        "slow_release_peak": peaks.iloc[2],
        "slow_illness_p": table.loc["p that fits the active cases"].iloc[1],
    }


def _same_beginning(m: Parameters, state: Array) -> tuple[Parameters, Array]:
    """`m` and `state`, with beta and S fitted to follow the paper's I until the switch."""
    target = psbb.simulate(MODEL, state, SWITCH_DAY).I.to_numpy()
    S, S_r, _, _, I, _ = state

    def candidate(log_factors: Array) -> tuple[Parameters, Array]:
        beta, unrestricted = np.exp(log_factors) * [m.beta, S]
        start = psbb.initial_state(unrestricted, S + S_r - unrestricted, I)
        return replace(m, beta=float(beta)), start

    def misfit(log_factors: Array) -> Array:
        run = psbb.simulate(*candidate(log_factors), SWITCH_DAY)
        return np.sqrt(run.I.to_numpy()) - np.sqrt(target)

    return candidate(least_squares(misfit, [-1, -1], diff_step=1e-6).x)


def _forecast(m: Parameters, state: Array, cases: pd.DataFrame) -> dict[str, str]:
    """What a model predicts. Its amounts keep the two digits that they can bear."""
    fitted_p, _, _ = psbb_fit.fit_efficacy(m, state, counts.active(cases), SWITCH_DAY)
    runs = {p: psbb.simulate(m, state, 1000, p) for p in (m.p, P_AFTER, fitted_p)}
    deaths = psbb.totals(m, runs[P_AFTER]).deaths[len(cases)]
    return {
        "days that an illness lasts": text.number(psbb.days_ill(m), 2),
        "% of cases who die": text.number(100 * m.d * psbb.days_ill(m), 2),
        f"deaths by day {len(cases)}": text.number(deaths, 2),
        f"peak at p = {m.p}": text.number(runs[m.p].I.max(), 2),
        f"peak at p = {P_AFTER}": text.number(runs[P_AFTER].I.max(), 2),
        "day of that peak": str(runs[P_AFTER].I.idxmax()),
        "p that fits the active cases": text.number(fitted_p, 2),
        "peak at that p": text.number(runs[fitted_p].I.max(), 2),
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

    last = pd.Series({p: psbb.simulate(MODEL, state, len(cases), p).I.iloc[-1] for p in SCENARIOS})
    nearest_total = (last - cases.confirmed.iloc[-1]).abs().idxmin()
    nearest_active = (last - active.iloc[-1]).abs().idxmin()
    choice = (
        f"Of its scenarios, {nearest_total} is nearest the cumulative count on day 50, "
        f"and {nearest_active} is nearest the active cases."
    )
    claims.cannot_check("chosen-p", p, choice)
    at_switch = psbb.simulate(MODEL, state, SWITCH_DAY).iloc[-1]
    claims.evidence |= {
        "p": p,
        "p_low": low,
        "p_high": high,
        "p_cumulative": p_totals,
        "p_cumulative_high": high_totals,
        "p_earlier": p_earlier,
        "enough": psbb.critical_efficacy(MODEL, at_switch),
        "peak_at_065": round(psbb.simulate(MODEL, state, 200, 0.65).I.max(), -2),
    }


def _later_counts(claims: Claims, state: Array, history: pd.DataFrame) -> None:
    """What the findings quote of counts that the authors did not have. No verdict uses them."""
    active = counts.active(history)
    for last_day in (64, 105):
        p, _, _ = psbb_fit.fit_efficacy(MODEL, state, active.iloc[:last_day], SWITCH_DAY)
        claims.evidence[f"p_to_{last_day}"] = p
    claims.evidence |= {
        "model_at_end": psbb.simulate(MODEL, state, _day(END), P_AFTER).I.iloc[-1],
        "active_at_end": int(active[END]),
    }
