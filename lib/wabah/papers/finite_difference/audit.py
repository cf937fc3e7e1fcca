"""The claims of Trihandaru, Parhusip, Susanto and Sardjono (2021)."""

from itertools import permutations, product

import numpy as np
import pandas as pd

from wabah import finite_difference as fd
from wabah.audit.claims import Claims
from wabah.cases import public
from wabah.cases.studied import Area
from wabah.core import counts
from wabah.papers.finite_difference import INDONESIA, JAKARTA, SALATIGA, columns
from wabah.papers.finite_difference.falls import LONG_STAY, STAY, STEADY_RT, falls, steady_outbreak
from wabah.papers.finite_difference.lesson import SYMBOLS
from wabah.rt import intervals
from wabah.rt.estimate import estimate_rt
from wabah.show.text import period

BEFORE_NEW_NORMAL = "2020-05-31"
YES_OR_NO = {True: "yes", False: "no"}


def judge(claims: Claims) -> None:
    """Evaluate every claim."""
    _jakarta(claims, public.bulletin("Jakarta")[JAKARTA.days])
    _salatiga(claims)
    indonesia = public.bulletin("Indonesia")
    claims.check("first-row", fd.drop_zero_rows(indonesia).index[0])
    _indonesia_fall(claims, indonesia[indonesia.confirmed > 0][: INDONESIA.last])
    _systems(claims, indonesia[INDONESIA.days])
    _indonesia_figures(claims, indonesia[INDONESIA.days])
    for id in ["three-areas", "accuracy", "policy", "march-2021"]:
        claims.cannot_check(id)


def _rates(cases: pd.DataFrame, area: Area, infected: str = "active") -> pd.DataFrame:
    N = area.population
    return fd.by_formulas(fd.compartments(cases[area.days], N, infected), N)


def _means(rates: pd.DataFrame) -> list[float]:
    return [rates.beta.mean(), rates.gamma.mean(), fd.ratio_of_means(rates)]


def _jakarta(claims: Claims, cases: pd.DataFrame) -> None:
    """The printed means chose the reading, so they and what follows from them are calibrated."""
    proper, theirs = _rates(cases, JAKARTA), _rates(cases, JAKARTA, "living")
    ids = ["mean-beta", "mean-gamma", "mean-R0"]
    for id, ours, corrected in zip(ids, _means(proper), _means(theirs), strict=True):
        claims.check(id, ours, corrected, calibrated=True)
    proper_ratio, their_ratio = fd.ratio_of_means(proper), fd.ratio_of_means(theirs)
    claims.check("division", claims.printed("mean-beta") / claims.printed("mean-gamma"))
    claims.check("above-one", proper_ratio > 1, their_ratio > 1, calibrated=True)
    claims.check("two-to-three", 2 <= proper_ratio <= 3, 2 <= their_ratio <= 3, calibrated=True)
    for name in SYMBOLS:
        claims.check(f"jakarta-{name}", falls(proper[name]), falls(theirs[name]))

    I = counts.active(cases).shift().dropna()
    short_form = counts.removed(cases).diff().dropna() / I
    as_extracted = np.allclose(proper.gamma / (2 * I), short_form)
    claims.check("formula-6", as_extracted, np.allclose(proper.gamma, short_form))

    means = {
        "printed in the paper": [claims.printed(id) for id in ids],
        "active cases": _means(proper),
        "all confirmed and living": _means(theirs),
        "all confirmed": _means(_rates(cases, JAKARTA, "cumulative")),
        "all confirmed, ending a day sooner": _means(_rates(cases[:-1], JAKARTA, "cumulative")),
    }
    table = pd.DataFrame.from_dict(means, orient="index", columns=["mean β", "mean γ", "R₀"])
    misses = (table / table.iloc[0] - 1).abs()
    table["largest miss (%)"] = 100 * misses.max(axis="columns")
    claims.evidence |= {
        "jakarta": pd.DataFrame({"active": proper.R0, "living": theirs.R0}),
        "jakarta_means": table.rename_axis("what counts as infected"),
        "jakarta_proper": fd.first_and_last(proper.R0),
        "proper_ratio": proper_ratio,
        "active": counts.active(cases).iloc[[0, -1]].tolist(),
    }


def _salatiga(claims: Claims) -> None:
    """The answer turns on our rule, so we give each rule's, in the order in which we tried them."""
    N = fd.NOMINAL_POPULATION
    sir = fd.compartments(public.salatiga()[SALATIGA.days], N, "active")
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
    answers = (
        "Our first rule weighed each report equally, and the median went from {}. Weighing each "
        "day equally, it goes from {}, or from {} if we keep the reports with a zero."
    )
    changes = (f"{early:.2f} to {late:.2f}" for early, late in ends)
    claims.cannot_check("salatiga", evidence=answers.format(*changes))
    claims.evidence["salatiga_rules"] = table


def _indonesia_fall(claims: Claims, history: pd.DataFrame) -> None:
    """The fall on active cases, beside the renewal model's and those of steady outbreaks."""
    rates = _rates(history, INDONESIA).rename(columns=SYMBOLS)
    claims.check("indonesia-R0", falls(rates["R₀"]))

    rt = estimate_rt(history, "renewal", delay=intervals.gamma_days(*intervals.DELAY)).rt
    both = rates.assign(renewal=rt.shift(round(intervals.DELAY[0]), freq="D"))
    first, last = (both.iloc[days] for days in fd.both_ends(rates["R₀"]))
    settled = both.iloc[columns.SETTLED_AFTER :].head(fd.END_DAYS)
    in_may = both[:BEFORE_NEW_NORMAL].tail(fd.END_DAYS)
    medians = pd.DataFrame({period(days): days.median() for days in (first, settled, in_may, last)})

    outbreaks = {"Indonesia": rates}
    for stay in (STAY, LONG_STAY):
        steady = steady_outbreak(history.index, history.confirmed.iloc[-1], stay)
        outbreaks[f"simulated, {stay[0]} days"] = _rates(steady, INDONESIA).rename(columns=SYMBOLS)
    spring = {
        (name, month): daily.loc[days.index].median()
        for name, daily in outbreaks.items()
        for month, days in [("March", first), ("May", in_may)]
    }
    claims.evidence |= {
        "indonesia": medians.loc["R₀"].tolist(),
        "renewal": medians.loc["renewal"].tolist(),
        "same_days": medians.T.rename_axis("days of report"),
        "steady_rt": STEADY_RT,
        "early_fall": pd.DataFrame(spring).T.rename_axis(["outbreak", "month"]),
    }


def _systems(claims: Claims, cases: pd.DataFrame) -> None:
    """Whether each linear system gives the R_0 of the formulas."""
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


def _indonesia_figures(claims: Claims, cases: pd.DataFrame) -> None:
    """The paper's remarks on Figures 7 to 12, under each way of filling S, I and R."""
    proper = columns.remarks(fd.compartments(cases, INDONESIA.population, "active"))
    orders = columns.every_order(cases)
    drawn = orders.loc[columns.DRAWN]
    for system, name in product((7, 9), SYMBOLS):  # N changes no rate's shape
        claims.check(f"system-{system}-{name}", proper[name], drawn[name], calibrated=True)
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
