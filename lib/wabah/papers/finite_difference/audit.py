"""The claims of Trihandaru, Parhusip, Susanto and Sardjono (2021)."""

from itertools import permutations

import numpy as np
import pandas as pd

from wabah import finite_difference as fd
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.core import counts
from wabah.papers.finite_difference import INDONESIA, JAKARTA, SALATIGA, columns
from wabah.papers.finite_difference.falls import LONG_STAY, STAY, STEADY_RT, falls, steady_outbreak
from wabah.papers.finite_difference.lesson import SYMBOLS
from wabah.rt import intervals
from wabah.rt.estimate import estimate_rt

RATES = ["beta", "gamma", "R0"]
NEW_NORMAL = "2020-06-01"
YES_OR_NO = {True: "yes", False: "no"}


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    jakarta = public.bulletin("Jakarta")
    _jakarta_level(claims, jakarta)
    _jakarta_fall(claims, jakarta)
    _salatiga(claims)
    indonesia = public.bulletin("Indonesia")
    claims.check("first-row", fd.drop_zero_rows(indonesia).index[0])
    _indonesia_fall(claims, indonesia)
    _systems(claims, indonesia[INDONESIA.days])
    _indonesia_figures(claims, indonesia[INDONESIA.days])
    for id in ["three-areas", "accuracy", "policy", "march-2021"]:
        claims.cannot_check(id)


def _jakarta_rates(cases: pd.DataFrame, infected: str) -> pd.DataFrame:
    N = JAKARTA.population
    return fd.by_formulas(fd.compartments(cases, N, infected), N)


def _means(rates: pd.DataFrame) -> list[float]:
    return [rates.beta.mean(), rates.gamma.mean(), fd.ratio_of_means(rates)]


def _jakarta_level(claims: Claims, history: pd.DataFrame) -> None:
    """The printed means chose the reading, so they and all that follows are calibrated."""
    cases = history[JAKARTA.days]
    proper = _jakarta_rates(cases, "active")
    theirs = _jakarta_rates(cases, "living")
    ids = ["mean-beta", "mean-gamma", "mean-R0"]
    for id, ours, corrected in zip(ids, _means(proper), _means(theirs), strict=True):
        claims.check(id, ours, corrected, calibrated=True)
    proper_ratio = fd.ratio_of_means(proper)
    their_ratio = fd.ratio_of_means(theirs)
    claims.check("division", claims.printed("mean-beta") / claims.printed("mean-gamma"))
    claims.check("above-one", proper_ratio > 1, their_ratio > 1, calibrated=True)
    claims.check("two-to-three", 2 <= proper_ratio <= 3, 2 <= their_ratio <= 3, calibrated=True)

    means = {
        "printed in the paper": [claims.printed(id) for id in ids],
        "active cases": _means(proper),
        "all confirmed and living": _means(theirs),
        "all confirmed": _means(_jakarta_rates(cases, "cumulative")),
        "all confirmed, ending a day sooner": _means(_jakarta_rates(cases[:-1], "cumulative")),
    }
    table = pd.DataFrame.from_dict(means, orient="index", columns=["mean β", "mean γ", "R₀"])
    misses = (table / table.iloc[0] - 1).abs()
    table["largest miss (%)"] = 100 * misses.max(axis="columns")
    claims.evidence |= {
        "jakarta": pd.DataFrame({"active": proper.R0, "living": theirs.R0}),
        "jakarta_means": table.rename_axis("what counts as infected"),
        "proper_ratio": proper_ratio,
        "mean_ratio": proper.R0.mean(),
        "their_ratio": their_ratio,
        "active": counts.active(cases).iloc[[0, -1]].tolist(),
    }


def _jakarta_fall(claims: Claims, history: pd.DataFrame) -> None:
    cases = history[JAKARTA.days]
    proper = _jakarta_rates(cases, "active")
    theirs = _jakarta_rates(cases, "living")
    short_form = counts.removed(cases).diff() / counts.active(cases).shift()
    as_extracted = proper.gamma / (2 * counts.active(cases).shift().dropna())
    agree = [np.allclose(gamma, short_form.dropna()) for gamma in (as_extracted, proper.gamma)]
    claims.check("formula-6", agree[0], agree[1])
    for name in RATES:
        claims.check(f"jakarta-{name}", falls(proper[name]), falls(theirs[name]))
    claims.evidence["jakarta_proper"] = fd.first_and_last(proper.R0)


def _salatiga(claims: Claims) -> None:
    """The answer turns on our rule, so we give each rule's, in the order in which we tried them."""
    cases = public.salatiga()[SALATIGA.days]
    N = fd.NOMINAL_POPULATION
    sir = fd.compartments(cases, N, "active")
    every_row = fd.by_least_squares(sir, N, uneven=True).R0
    cleaned = fd.by_least_squares(fd.drop_zero_rows(sir), N, uneven=True).R0
    rules = {
        "first: by report, rows with a zero dropped": cleaned,
        "then: by day, rows with a zero dropped": fd.by_day(cleaned),
        "then: by day, rows with a zero kept": fd.by_day(every_row),
    }
    ends = [fd.first_and_last(R0) for R0 in rules.values()]
    table = pd.DataFrame(ends, pd.Index(rules, name="our rule"), ["early R₀", "late R₀"])
    table["falls"] = [YES_OR_NO[falls(R0)] for R0 in rules.values()]
    answers = [f"{rule}, {a:.2f} to {b:.2f}" for rule, (a, b) in zip(rules, ends, strict=True)]
    claims.cannot_check("salatiga", evidence=f"Our rules, {'; '.join(answers)}.")

    claims.evidence |= {
        "reports": len(cases),
        "gap": cases.index.diff().max().days,
        "salatiga_rules": table,
        "salatiga_ends": ends,
    }


def _indonesia_fall(claims: Claims, history: pd.DataFrame) -> None:
    """The fall on active cases, beside that of outbreaks whose true Rt never changes."""
    cases = history[INDONESIA.days]
    rates = _indonesia_rates(cases)
    claims.check("indonesia-R0", falls(rates.R0))

    so_far = history[history.confirmed > 0][: INDONESIA.last]
    outbreaks = {"Indonesia": rates}
    for stay in (STAY, LONG_STAY):
        steady = steady_outbreak(so_far.index, cases.confirmed.iloc[-1], stay)
        outbreaks[f"simulated, {stay[0]} days"] = _indonesia_rates(steady[INDONESIA.days])
    spring = {name: _march_and_may(rates) for name, rates in outbreaks.items()}

    generation = intervals.gamma_days(*intervals.GENERATION, same_day=False)
    delay = intervals.gamma_days(*intervals.DELAY)
    rt = estimate_rt(so_far, "renewal", serial_interval=generation, delay=delay).rt
    claims.evidence |= {
        "indonesia": fd.first_and_last(rates.R0),
        "indonesia_settled": fd.first_and_last(rates.R0.iloc[columns.SETTLED_AFTER :])[0],
        "indonesia_may": spring["Indonesia"].loc["May", "R₀"],
        "new_normal_beta": fd.first_and_last(rates.beta[NEW_NORMAL:]),
        "new_normal_gamma": fd.first_and_last(rates.gamma[NEW_NORMAL:]),
        "renewal": (rt[:"2020-03"].mean(), rt["2020-04":].mean()),
        "steady_rt": STEADY_RT,
        "early_fall": pd.concat(spring, names=["outbreak", "month"]),
    }


def _indonesia_rates(cases: pd.DataFrame) -> pd.DataFrame:
    N = INDONESIA.population
    return fd.by_formulas(fd.compartments(cases, N, "active"), N)


def _march_and_may(rates: pd.DataFrame) -> pd.DataFrame:
    """The medians of the first 20 days, and of the last 20 before the new normal."""
    before = rates[rates.index < NEW_NORMAL]
    medians = {SYMBOLS[name]: fd.first_and_last(before[name]) for name in RATES}
    return pd.DataFrame(medians, ["March", "May"])


def _systems(claims: Claims, cases: pd.DataFrame) -> None:
    """Whether each linear system gives the R_0 of the formulas, and whether its rates fall."""
    population = INDONESIA.population
    sir = fd.compartments(cases, population, "active")
    by_formulas = fd.by_formulas(sir, population).R0
    for id, N in [("system-7", 1), ("system-9", fd.NOMINAL_POPULATION)]:
        proper = fd.by_least_squares(sir, N)
        printed = fd.by_least_squares(sir, N, misprint=True).R0 * population / N
        claims.check(
            id,
            np.allclose(printed, by_formulas, equal_nan=True),
            np.allclose(proper.R0 * population / N, by_formulas, equal_nan=True),
            evidence=f"As printed, the rescaled R_0 is {printed.median():.2f}.",
        )
        drawn = fd.by_least_squares(columns.as_sir(cases, columns.DRAWN), N)
        for name in RATES:
            claims.check(f"{id}-{name}", falls(proper[name]), falls(drawn[name]), calibrated=True)


def _indonesia_figures(claims: Claims, cases: pd.DataFrame) -> None:
    """The paper's other remarks on Figures 7 to 12, under each way of filling S, I and R."""
    proper = columns.remarks(fd.compartments(cases, INDONESIA.population, "active"))
    orders = columns.every_order(cases)
    drawn = orders.loc[tuple(columns.DRAWN)]
    for id in ["oscillating", "constant", "too-large", "reasonable"]:
        chose_the_reading = id in ("too-large", "reasonable")
        others = f"It holds for {orders[id].sum()} of the {len(orders)} choices of counts."
        claims.check(id, proper[id], drawn[id], calibrated=chose_the_reading, evidence=others)

    rival = columns.remarks(fd.compartments(cases, INDONESIA.population, "cumulative"))
    readings = {"SIR model's own": proper, "the same, I = confirmed": rival}
    for order in permutations(columns.REPORTED):
        readings[", ".join(order)] = orders.loc[order].to_dict()
    table = pd.DataFrame.from_dict(readings, orient="index").rename_axis("S, I, R")
    fitting = orders.index[orders.all(axis="columns")]
    claims.evidence |= {
        "readings": table.map(YES_OR_NO.get).rename(columns=columns.REMARKS),
        "orders": len(orders),
        "fitting": len(fitting),
        "fitting_orders": fitting.to_frame(index=False).set_index("S"),
    }
