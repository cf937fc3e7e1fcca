"""The claims of Hasan and Nasution (2020). Those about Rt are in `audit_rt`."""

import numpy as np
import pandas as pd

from wabah import spir
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.papers.spir import audit_rt, theorems
from wabah.papers.spir.audit_rt import MODEL
from wabah.papers.spir.data import west_java_with_deaths

CODE_DAY_0 = 97  # the number of updates after which the authors' code reads day 0
LONGEST = 2  # of the three runs, and the last that the code makes


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    cases = west_java_with_deaths()
    data = spir.compartments(cases, float(MODEL.N))
    share = data.R.iloc[-1] / (data.I + data.R).iloc[-1]  # what the authors' code takes as the CFR
    claims.check("cfr", share)
    claims.evidence["share"] = share
    runs = audit_rt.figure_4(claims, cases, share)
    by_text = runs.states(audit_rt.AS_PRINTED, day_0=CODE_DAY_0)
    _table_2(claims, data, by_text, runs.states(audit_rt.AS_CODED, LONGEST, CODE_DAY_0))
    _background(claims, data)
    _mathematics(claims, np.r_[data.iloc[30], 0.2])
    audit_rt.how_close(claims, public.west_java())


def _background(claims: Claims, data: pd.DataFrame) -> None:
    ratio, millions = (data.P / data.I).median(), data.iloc[0].sum() / 1e6
    claims.check("probable-larger", ratio >= 2, evidence=f"The ratio is {ratio:.1f}.")
    claims.check("population", millions, int(millions), calibrated=True)
    nation = public.bulletin("Indonesia").loc["2020-07-30"]
    claims.check("indonesia-counts", nation.confirmed > 100_000 and nation.deaths > 5000)
    for id in ["world-counts", "infectious-days", "infectious-spread", "life-days", "officials"]:
        claims.cannot_check(id)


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
    claims.check("accurate", by_text.Total < 0.001, evidence=f"Ours is {by_text.Total:.1e}.")
    claims.evidence["errors"] = errors.map("{:.3e}".format).rename_axis("run")
