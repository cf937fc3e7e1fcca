"""The claims of Hasan and Nasution (2020). Those about Rt are in `spir_rt`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wabah import spir
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.papers.spir import audit_rt, theorems
from wabah.papers.spir.audit_rt import MODEL, RESTRICTION

CODE_DAYS = 17.88  # the longest of the three infectious times, and the last that the code runs
CODE_DAY_0 = 97  # the number of updates after which the authors' code reads day 0
ABSURD_DAYS = 100  # an infectious time that nobody believes, to see which checks notice it


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    cases = public.west_java()
    data = spir.compartments(cases, float(MODEL.N))
    without = spir.compartments(cases.drop(columns="probable"), float(MODEL.N))
    share = data.R.iloc[-1] / (data.I + data.R).iloc[-1]  # what the authors' code takes as the CFR
    by_text, by_code, absurd, by_text_without = _filtered(
        (data, MODEL),
        (data, replace(MODEL, cfr=share, infectious_days=CODE_DAYS)),
        (data, replace(MODEL, infectious_days=ABSURD_DAYS)),
        (without, MODEL),
    )
    _background(claims, cases, data)
    claims.check("cfr", share)
    claims.evidence["share"] = share
    _mathematics(claims, np.r_[data.iloc[30], 0.2])
    _table_2(claims, data, by_text, by_code)
    _weak_checks(claims, data, by_text, absurd)
    unsmoothed = _equation_12(by_text), _equation_12(by_text_without)
    audit_rt.figure_4(claims, data, without, share, unsmoothed)
    audit_rt.other_estimates(claims, cases)


def _filtered(*runs: tuple[pd.DataFrame, spir.Parameters]) -> list[pd.DataFrame]:
    """The filter's daily states for each pair of counts and inputs, all in one batch."""
    days = runs[0][0].index
    batch = replace(
        MODEL,
        cfr=np.array([m.cfr for _, m in runs]),
        infectious_days=np.array([m.infectious_days for _, m in runs]),
    )
    readings = np.r_[CODE_DAY_0, spir.daily_readings(len(days))[1:]]
    states = spir.extended_kalman_filter(np.dstack([data for data, _ in runs]), batch, readings)
    names = [*spir.COMPARTMENTS, "beta"]
    return [pd.DataFrame(states[:, :, i], days, names) for i in range(len(runs))]


def _equation_12(states: pd.DataFrame) -> pd.Series:
    """Rt from the paper's text alone: one infectious time, and no smoothing."""
    return pd.Series(spir.reproduction_number(states.beta, states.S.values, MODEL), states.index)


def _background(claims: Claims, cases: pd.DataFrame, data: pd.DataFrame) -> None:
    ratio, millions = (data.P / data.I).median(), data.iloc[0].sum() / 1e6
    claims.check("probable-larger", ratio >= 2, evidence=f"The ratio is {ratio:.1f}.")
    claims.check("population", millions, int(millions), calibrated=True)
    nation = public.bulletin("Indonesia").loc["2020-07-30"]
    claims.check("indonesia-counts", nation.confirmed > 100_000 and nation.deaths > 5000)
    for id in ["world-counts", "infectious-days", "life-days", "officials"]:
        claims.cannot_check(id)
    claims.evidence |= {
        "ratio": ratio,
        "due": (MODEL.kappa * data.P)[RESTRICTION].mean(),
        "seen": cases.confirmed.diff()[RESTRICTION].mean(),
    }


def _mathematics(claims: Claims, state: np.ndarray) -> None:
    check = claims.check
    paths, equations = theorems.spir_paths(MODEL), theorems.spir_equations(MODEL, state)
    check("theorem-1", paths["unique"])
    check("theorem-2", paths["positive"])
    check("conserved", paths["conserved"])
    check("equation-8", paths["equation 8"])
    check("equation-9", paths["equation 9"], paths["equation 9, signs mended"])
    check("equation-11", equations["equation 11"])
    check("equation-13", equations["equation 13"])
    check("euler", equations["equations 18, 19"], equations["equations 18, 19, mended"])
    check("jacobian", equations["jacobian"])
    check("disease-free", not spir.derivatives(np.array([MODEL.N, 0, 0, 0, 0.3]), MODEL).any())
    check("death-rates", MODEL.mu_2 > MODEL.mu_1)


def _table_2(claims: Claims, data: pd.DataFrame, table_1: pd.DataFrame, code: pd.DataFrame) -> None:
    rows = {}
    for inputs, fit in [("Table 1", table_1), ("the code's inputs", code)]:
        rows[f"{inputs}, from day 1"] = spir.rrmse(data[1:], fit[1:])
        rows[f"{inputs}, with day 0 as in the code"] = spir.rrmse(data, fit)
    errors = pd.DataFrame(rows).T.assign(Total=lambda table: table.sum(axis=1))
    by_text, by_code = errors.iloc[0], errors.iloc[-1]
    for name in errors:
        claims.check(f"rrmse-{name}", by_text[name], by_code[name])
    errors.loc["printed"] = printed = pd.Series({k: claims.printed(f"rrmse-{k}") for k in errors})
    same = [np.allclose(run, printed, rtol=1e-3, atol=0) for run in (by_text, by_code)]
    claims.check("root", same[0], same[1])
    claims.evidence |= {
        "errors": errors.map("{:.3e}".format).rename_axis("run"),
        "P_by_text": by_text.P,
        "P_by_code": by_code.P,
        "P_factor": round(by_code.P / errors.P["the code's inputs, from day 1"], -1),
    }


def _weak_checks(
    claims: Claims, data: pd.DataFrame, table_1: pd.DataFrame, absurd: pd.DataFrame
) -> None:
    """The filter follows the counts; and so it does with an absurd infectious time."""
    total, absurd_total = (spir.rrmse(data[1:], fit[1:]).sum() for fit in (table_1, absurd))
    words = f"Ours is {total:.1e}, and {absurd_total:.1e} if a case lasts {ABSURD_DAYS} days."
    claims.check("accurate", total < 0.001, evidence=words)
    claims.evidence |= {"absurd_total": absurd_total, "absurd_P": spir.rrmse(data, absurd).P}
