"""A slip in a call gets an `InputError` that names it. What is only odd is still answered."""

# ruff: noqa: F401  (the tables use these names)
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wabah
from wabah import InputError, estimate_rt, psbb, psbb_fit, richards, spir
from wabah import finite_difference as fd
from wabah import richards_forecast as rf
from wabah.cases import public
from wabah.core import notes
from wabah.core.rules import SHARE, Rule, checked
from wabah.richards import Curve

N, T, NAN = 1e5, np.arange(60), np.nan
CURVE = Curve(8000, 0.2, 1, 30)
Y = pd.Series(CURVE(T), pd.date_range("2020-03-01", periods=60)).round()
NEW = Y.diff().fillna(0)
CASES = pd.DataFrame({"confirmed": Y, "recovered": Y.shift(12).fillna(0)})
GAP = CASES.drop(Y.index[20]).asfreq("D")
DIPPING = Y.mask(T == 40, Y.iloc[39] - 5)
SIR, SPIR = fd.compartments(CASES, N, "active"), spir.compartments(CASES, N)
OBSERVED = SPIR.to_numpy()[..., None]
M, START, S = psbb.Parameters(), [78000, 8.7e6, 0, 0, 3, 0], spir.Parameters(N)
BETA = spir.extended_kalman_filter(OBSERVED[:3], S, [150])[0, 4, 0]
RUN = psbb.simulate(M, START, 60, 0.7)
I = RUN.I.set_axis(Y.index)


def rng():
    return np.random.default_rng(0)


# Each call, and what its refusal must say.
SLIPS = {
    # A percentage for a share
    "psbb.Parameters(p=60)": "p is 60. .* 0.6 for 60%",
    "replace(M, p=60)": "p is 60",
    "psbb.simulate(M, START, 99, p_after=66.2)": "p_after is 66.2. .* share",
    "psbb_fit.peak_map(M, START, [60, 70], [39])": "efficacies is 60",
    "spir.Parameters(N, cfr=4.25)": "cfr is 4.25. .* 0.0425 for",
    "spir.Parameters(N, cfr=np.array([0.04, 4.25]))": "cfr is 4.25",
    "spir.estimate([SPIR], S, spread=25)": "spread is 25",
    "estimate_rt(CASES, 'ekf', cfr=4.25)": "cfr is 4.25",
    # The newest row first
    "richards.fit(T, Y[::-1])": "y must be oldest first.*sort_index",
    "richards.fit(T, list(Y[::-1]))": "y must be running totals, oldest first",
    "richards.fit(T[::-1], Y)": "t, with the times in rising order",
    "rf.fit(Y[::-1])": "cumulative must be oldest first",
    "rf.forecast(Y[::-1].rename(str), 14, rng())": "cumulative must be oldest first",
    "psbb_fit.calibrate(M, I[::-1], 1e7, 39)": "active must be one row a day, oldest first",
    "psbb_fit.fit_efficacy(M, START, I[::-1], 39)": "active must be one row a day, oldest first",
    "fd.compartments(CASES[::-1], N, 'active')": "cases must be oldest first",
    "fd.by_formulas(SIR[::-1], N)": "sir must be oldest first",
    "fd.by_least_squares(SIR[::-1])": "sir must be oldest first",
    "fd.windowed(CASES[::-1])": "cases must be oldest first",
    "spir.compartments(CASES[::-1], N)": "cases must be oldest first",
    "spir.estimate([SPIR[::-1]], S)": "series must be oldest first",
    "spir.extended_kalman_filter(OBSERVED[::-1], S, [99])": "R must be running totals, oldest",
    "estimate_rt(CASES[::-1], 'renewal')": "cases must be oldest first",
    "wabah.forecast(CASES[::-1])": "cases must be oldest first",
    "fd.by_formulas(pd.concat([SIR, SIR]).sort_index(), N)": "no date twice",
    # Weeks for days
    "rf.forecast(Y[::7], 14, rng())": "cumulative must be one row a day.*read_cases",
    "rf.forecast(Y[::7].to_period('W'), 14, rng())": "cumulative must be one row a day",
    "rf.backtest(Y[::2], Y.index[[50]], 2, rng())": "cumulative must be one row a day",
    "psbb_fit.calibrate(M, I[::7], 1e7, 5)": "active must be one row a day",
    "spir.estimate([SPIR[::7]], S)": "series must be one row a day",
    "estimate_rt(CASES[::7])": "cases must have one row a day",
    # Daily counts for totals
    "richards.fit(T, NEW)": "y must be running totals.*cumsum",
    "richards.fit(range(11), [2, 0, 0, 0, 2, 0, 2, 13, 8, 7, 0])": "y must be running totals",
    "rf.fit(NEW)": "cumulative must be running totals",
    "rf.forecast(NEW, 14, rng())": "cumulative must be running totals",
    "fd.compartments(CASES.diff(), N, 'active')": "cases.confirmed must be running totals",
    "fd.windowed(CASES.diff())": "cases.confirmed must be running totals",
    "spir.compartments(CASES.diff(), N)": "cases.confirmed must be running totals",
    "estimate_rt(CASES.diff()[1:])": "confirmed is .* a falling total",
    "rf.fit(DIPPING)": "cumulative .* never fall.*read_cases",
    # A population that is too small, or not that of the counts
    "spir.compartments(CASES, 200)": "population is 200.*in full",
    "psbb_fit.calibrate(M, I, 200, 39)": "population is 200.*in full",
    "estimate_rt(CASES, population=200)": "population is 200.*in full",
    "spir.estimate([SPIR], spir.Parameters(200))": "m.N is not S",
    "fd.compartments(CASES, 0, 'active')": "population is 0",
    "fd.by_formulas(SIR, 0)": "N is 0",
    # Other units
    "estimate_rt(CASES, 'renewal', delay=(7, 3.5))": "delay takes weights.*gamma_days",
    "wabah.forecast(CASES, delay=[7, 3.5])": "delay takes weights.*gamma_days",
    "estimate_rt(CASES, serial_interval=(5.2, 1.7))": "serial_interval must be.*gamma_days",
    "spir.Parameters(N, life_days=72)": "life_days is 72. .* in days",
    "richards.fit(Y.index, Y)": "t must hold numbers.*count days",
    "CURVE(Y.index)": "t must hold numbers",
    "CURVE.daily(Y.index)": "t must hold numbers",
    "richards.project(CURVE, Y.index[0], 2)": "t must hold numbers",
    "psbb.simulate(M, START, 99, 0.7, '2020-04-10')": "switch_day is '2020-04-10'",
    "psbb.peak(I)": "infected must be .* by day number",
    # NaN
    "Curve(NAN, 0.2, 1, 30)": "K is nan",
    "richards.fit(T, GAP.confirmed)": "in y is nan",
    "richards.project(CURVE, 0, NAN)": "cases is nan",
    "rf.fit(GAP.confirmed)": "in cumulative is nan",
    "rf.fit(GAP.confirmed.astype('Int64'))": "in cumulative is nan",
    "psbb.Parameters(beta=NAN)": "beta is nan",
    "psbb.simulate(M, [NAN, *START[1:]], 99)": "in state is nan",
    "psbb.peak(RUN.I.shift())": "in infected is nan",
    "psbb_fit.calibrate(M, I.shift(), 1e7, 39)": "in active is nan",
    "psbb_fit.fit_efficacy(M, START, I.shift(-1), 39)": "in active is nan",
    "spir.estimate([SPIR.shift()], S)": "in series is nan",
    "spir.extended_kalman_filter(OBSERVED * NAN, S, [99])": "in observed is nan",
    "wabah.gamma_days(NAN, 2)": "mean delay is nan",
    # Nothing, or too little
    "richards.fit([], [])": "t is empty",
    "rf.fit(Y[:0])": "cumulative is empty",
    "rf.fit(Y[:1])": "cumulative must have some days of cases",
    "rf.fit(0 * Y)": "cumulative must have some days of cases",
    "rf.interval(pd.Series())": "profile is empty",
    "rf.backtest(Y, Y.index[[10]], 14, rng())": "origins has 2020-03-11.* 21 before",
    "rf.backtest(Y, [30], 14, rng())": "origins has 30. Give days of cumulative",
    "psbb.peak(RUN.I[:0])": "infected is empty",
    "psbb.peak(RUN.I[:1])": "infected must be two or more days",
    "psbb_fit.calibrate(M, [], 1e7, 39)": "active is empty",
    "psbb_fit.calibrate(M, [3], 1e7, 39)": "active must be .* three or more",
    "psbb_fit.peak_map(M, START, [0.7], [])": "days is empty",
    "fd.compartments(CASES[:0], N, 'active')": "cases.confirmed is empty",
    "spir.compartments(CASES[:0], N)": "cases.confirmed is empty",
    "spir.estimate([], S)": "series must be a list of frames",
    "spir.estimate([SPIR[:0]], S)": "series is empty",
    "spir.extended_kalman_filter(OBSERVED, S, [])": "read_after is empty",
    "estimate_rt(CASES[:0])": "cases must have one row a day",
    # Text for a number
    "Curve('8000', 0.2, 1, 30)": "K is '8000'",
    "richards.fit(range(5), ['1', '20', '300', '1,000', '2,000'])": "y must hold numbers",
    "rf.forecast(Y, '14', rng())": "horizon is '14'",
    "psbb.Parameters(p='0,6')": "p is '0,6'",
    "psbb.initial_state('78000', 8.7e6, 3)": "S is '78000'",
    "fd.by_least_squares(SIR, '1000')": "N is '1000'",
    "fd.windowed(CASES.assign(recovered='-'))": "cases.recovered must hold numbers",
    "spir.Parameters('195000')": "N is '195000'",
    "spir.compartments(CASES.assign(probable='-'), N)": "cases.probable must hold numbers",
    "estimate_rt(CASES.assign(confirmed='1,000'))": "cases.confirmed must hold numbers",
    "estimate_rt(CASES, population='195000')": "population is '195000'",
    # A number that the model cannot have
    "Curve(8000, 0, 1, 30)": "r is 0. Give a number above 0",
    "Curve(8000, 0.2, -1, 30)": "alpha is -1",
    "rf.forecast(Y, 0, rng())": "horizon is 0",
    "rf.backtest(Y, Y.index[[40]], 7, rng(), span=14)": "span is 14. .* from 1 to 7",
    "psbb.Parameters(nu=-0.2)": "nu is -0.2",
    "psbb.initial_state(78000, 8.7e6, -3)": "I is -3",
    "psbb.simulate(M, START, 0)": "days is 0",
    "psbb.simulate(M, START, 99, 0.7, 39.5)": "switch_day is 39.5. Give a whole number",
    "psbb.reproduction_number(replace(M, mu=0))": "mu is 0",
    "psbb.equilibrium(replace(M, mu=0))": "mu is 0",
    "psbb_fit.sensitivity(replace(M, beta=0))": "m must be a model whose R_e is above 0",
    "psbb_fit.fit_efficacy(M, START, I, 0)": "switch_day is 0",
    "fd.windowed(CASES, window=-7)": "window is -7",
    "spir.Parameters(N, infectious_days=0)": "infectious_days is 0",
    "spir.extended_kalman_filter(OBSERVED, S, [6000])": "read_after is 6000. .* 0 to 5999",
    # One thing for another
    "richards.fit(T, CASES)": "y must be one column",
    "richards.landmarks(Y)": "curve must be a Curve",
    "rf.forecast(Y, 14, 2020)": "rng must be .*default_rng",
    "rf.interval(Y)": "profile must be a fit's profile",
    "psbb.simulate(START, M, 99)": "m must be .*psbb.Parameters",
    "psbb.simulate(M, [78000, 8.7e6, 3], 99)": "state must be six numbers.*initial_state",
    "psbb.critical_efficacy(M, RUN)": "state must be one day's",
    "psbb.equilibrium(S)": "m must be .*psbb.Parameters",
    "psbb.peak(RUN)": "infected must be one column",
    "fd.by_formulas(CASES, N)": "sir must be a frame with .*compartments",
    "fd.by_formulas(SIR.reset_index(), N)": "sir must be indexed by date",
    "fd.windowed(CASES[['confirmed']])": "cases must be a frame with .*'recovered'",
    "spir.estimate(SPIR, S)": "series must be a list of frames",
    "spir.estimate([CASES], S)": "series must be a frame with .*compartments",
    "spir.estimate([SPIR[:9], SPIR[9:18]], S)": "series has frames on different days",
    "spir.estimate([SPIR], M)": "m must be .*spir.Parameters",
    "spir.extended_kalman_filter(SPIR, S, [99])": r"observed must be .*\(days, 4, runs\)",
    "estimate_rt(Y)": "cases must be a frame with .*read_cases",
    "estimate_rt(CASES, ['cori'])": "no method",
    "public.bulletin('jakarta')": "Choose 'Jakarta'",
}

# Each call, what it must give, and the one note that it must get, if any.
ODD = [
    ("richards.fit(T, DIPPING).K", 8000, None),
    ("richards.fit(T, CURVE(T) + rng().normal(0, 400, 60)).K", 8000, "y must be running totals"),
    ("richards.fit(list(T), list(Y)).K", 8000, None),
    ("richards.fit(T, [str(y) for y in Y]).K", 8000, None),
    ("richards.fit(T[::7], Y[::7]).K", 8000, None),
    ("richards.fit(Y.index.to_numpy('datetime64[D]'), Y).K", 8000, None),
    ("CURVE([-np.inf, NAN, np.inf])[-1]", 8000, None),
    ("Curve(np.array([100, 200]), 0.2, 1, 30)(30)[1]", 100, None),
    ("rf.fit(Y[::3]).search.curve(rf.fit(Y[::3]).point).K", 8000, "one row a day"),
    ("rf.forecast(pd.Series(list(Y)), 3.0, rng()).index[-1]", 62, None),
    ("len(rf.backtest(Y, ['2020-04-10'], 14, np.random.RandomState(0)))", 2, None),
    ("len(rf.backtest(Y, iter(Y.index[[40]]), 14, rng()))", 2, None),
    ("len(rf.interval(rf.fit(0 * Y[:20] + 2).profile()))", 2, None),
    ("spir.extended_kalman_filter(OBSERVED.astype('uint32'), S, [150])[0, 4, 0]", BETA, None),
    ("psbb.reproduction_number(psbb.Parameters(beta=1.4e-5, mu=3.78e-4))", 1.658, None),
    ("psbb.reproduction_number(psbb.Parameters(beta=1.4))", 1.658e6, "for one pair"),
    ("psbb.days_ill(psbb.Parameters(nu=21))", 1 / 21.086, "a daily rate"),
    ("psbb.reproduction_number(replace(M, mu=0), [0, 0])", 0, None),
    ("psbb.simulate(M, RUN.iloc[-1] * [1, 1, -1e-12, 1, 1, 1], 1.0).I[1]", RUN.I[60], None),
    ("psbb_fit.sensitivity(replace(M, p=1)).beta", 1, None),
    ("psbb_fit.fit_efficacy(M, START, I.mask(T < 9), 39.0)[0]", 0.7, None),
    ("psbb_fit.fit_efficacy(M, START, list(I), 39)[0]", 0.7, None),
    ("psbb.peak([0, 3, 4, 3, 0])[1]", 4, None),
    ("fd.by_least_squares(SIR, 1000).gamma.mean()", fd.by_formulas(SIR, N).gamma.mean(), None),
    ("fd.compartments(CASES, 1000, 'active').S.iloc[0]", 1000 - Y.iloc[0], "population is 1,000"),
    ("fd.compartments(CASES, 1e12, 'active').S.max()", 1e12, None),
    ("fd.compartments(GAP, N, 'active').S.count()", 59, "is nan"),
    ("fd.compartments({'confirmed': T + 5, 'recovered': T}, N, 'active').I[0]", 5, None),
    ("fd.compartments(CASES.assign(confirmed=DIPPING), N, 'active').S.count()", 60, None),
    ("len(fd.by_formulas(SIR[::7], N))", 0, "add uneven=True"),
    ("len(fd.by_formulas(SIR[::7], N, uneven=True))", 8, None),
    ("len(fd.windowed(CASES[::7], 1))", 9, "one row a day"),
    ("spir.compartments(CASES.assign(recovered=Y + 1), N).I.max()", -1, "less the recovered"),
    ("spir.Parameters(N, 0, infectious_days=200).gamma", 0.005, "infectious_days is 200"),
    ("spir.Parameters(N, life_days=np.inf).mu_1", 0, None),
    ("len(spir.estimate([SPIR[:3].reset_index()], S, spread=0.5)[0])", 3, None),
    ("len(estimate_rt(CASES[:20], 'renewal', delay=[0.7, 0.3]))", 20, None),
    ("len(estimate_rt(CASES[:20], 'renewal', delay=[3, 2, 1]))", 20, None),
    ("len(estimate_rt(CASES[:20], 'renewal', delay=[7, 3]))", 20, "gamma_days"),
    ("len(wabah.forecast(CASES[:30].astype(str), 7, incomplete=0))", 7, None),
    ("len(estimate_rt(CASES[:20].assign(deaths='-'), 'renewal'))", 20, None),
]


@pytest.mark.parametrize("call", SLIPS)
def test_a_slip_is_named(call):
    with pytest.raises(InputError, match=SLIPS[call]):
        eval(call)


@pytest.mark.parametrize("call, answer, note", ODD, ids=[call for call, *_ in ODD])
def test_what_is_only_odd_is_answered(call, answer, note):
    with notes.collected() as told:
        assert eval(call) == approx(answer, rel=0.03)
    assert [note in words for words in told] == ([True] if note else [])


def test_an_optimiser_checks_nothing(monkeypatch):
    names, check = [], Rule.check
    monkeypatch.setattr(Rule, "check", lambda *given: names.append(given[1]) or check(*given))
    psbb_fit.fit_efficacy(M, START, I, 39)
    assert names == ["A value in state"] * 2 + ["A value in active"] * 2


def test_checks_go_on_after_a_call_that_failed():
    inverse = checked(p=SHARE)(lambda p: 1 / p)
    with pytest.raises(ZeroDivisionError):
        inverse(0)
    with pytest.raises(InputError):
        inverse(60)
