"""The six-compartment model of Jakarta's social restrictions (PSBB), by Adi and Ndii (2020)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy  # its parts load on first use, so a run of another paper does without them
from numpy.typing import ArrayLike

from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.rules import AMOUNT, POSITIVE, SHARE, WHOLE_DAYS, Rule, checked, must, noted

COMPARTMENTS = ["S", "S_r", "O", "P", "I", "R"]
SWITCH_DAY = 39  # 10 April 2020, when Jakarta's restrictions began
P_AFTER = 0.662  # the efficacy that the paper gives them
TOLERANCE = 1e-10  # of the solver, both relative and absolute
MEANINGS = {
    "Lambda": "births and arrivals",
    "alpha": "taking up distancing",
    "beta": "transmission, for each pair of people",
    "c": "going under monitoring",
    "mu": "natural death",
    "p": "efficacy of the restrictions (a share)",
    "sigma": "confirmation, from monitoring",
    "omega": "release from monitoring",
    "nu": "recovery of a confirmed case",
    "gamma": "confirmation, from surveillance",
    "eta": "release from surveillance",
    "d": "death of a confirmed case",
}
RATE = [AMOUNT.each, noted(Rule(float, 0, 2, "a daily rate, such as 0.2 for a 5-day stay").each)]
BETA = [AMOUNT.each, noted(Rule(float, 0, 0.1, "the rate for one pair, such as 1.4e-6").each)]
PEOPLE = Rule(float, -1e-3, 1e300, AMOUNT.words)  # the solver leaves an empty box just below 0
MODEL = must(lambda m: hasattr(m, "Lambda"), "the model's rates, such as psbb.Parameters()")
STATE = [PEOPLE.each, must(lambda x: np.shape(x) == (6,), "six numbers, as initial_state gives")]
START = [PEOPLE.each, must(lambda x: np.ndim(x) == 1 < len(x), "one day's S, S_r, O, P, I and R")]
RUN = must(lambda I: len(I) > 1 and I.index.dtype.kind in "iuf", "two or more days, by day number")


@checked(**dict.fromkeys(MEANINGS, RATE) | {"Lambda": AMOUNT.each, "beta": BETA, "p": SHARE.each})
@dataclass(frozen=True)
class Parameters:
    """Table 1, per day. The defaults are the paper's, but for mu and beta: it prints both x 10."""

    Lambda: float = 403
    alpha: float = 0.14
    beta: float = 1.4e-6
    c: float = 0.005
    mu: float = 3.78e-5
    p: float = 0.6
    sigma: float = 0.05
    omega: float = 0.82
    nu: float = 0.21
    gamma: float = 0.08
    eta: float = 0.86
    d: float = 0.086


def equations(boxes: Iterable, m: Parameters) -> list:
    """Equations 1 to 6. A box holds a number, or an array with a number for each of many runs."""
    S, S_r, O, P, I, R = boxes
    from_S = m.beta * S * I
    from_S_r = m.beta * (1 - m.p) * S_r * I
    return [
        m.Lambda - m.alpha * S - from_S - m.mu * S - m.c * S,
        m.alpha * S - from_S_r - m.mu * S_r,
        m.c * S - (m.mu + m.sigma + m.omega) * O,
        from_S + from_S_r - (m.mu + m.gamma + m.eta) * P,
        m.gamma * P + m.sigma * O - (m.mu + m.nu + m.d) * I,
        m.eta * P + m.nu * I + m.omega * O - m.mu * R,
    ]


def derivatives(state: ArrayLike, m: Parameters) -> Array:
    """How fast each compartment is changing in `state`, in people a day."""
    return np.array(equations(np.asarray(state), m))


@checked(S=PEOPLE, S_r=PEOPLE, I=PEOPLE)
def initial_state(S: float, S_r: float, I: float) -> Array:
    """A first day on which nobody is monitored, under surveillance or recovered."""
    return np.array([S, S_r, 0, 0, I, 0], float)


@checked(
    m=MODEL, state=STATE, days=WHOLE_DAYS, p_after=SHARE, switch_day=WHOLE_DAYS, tolerance=POSITIVE
)
def simulate(
    m: Parameters,
    state: ArrayLike,
    days: int,
    p_after: float | None = None,
    switch_day: int = SWITCH_DAY,
    tolerance: float = TOLERANCE,
) -> pd.DataFrame:
    """The compartments on days 1 to `days`. On `switch_day`, p becomes `p_after`, if given."""

    def solve(m: Parameters, start: ArrayLike, times: Array) -> Array:
        def change(boxes: Array, _: float) -> list:
            return equations(boxes.tolist(), m)  # plain floats are quicker than NumPy's

        precision = {"rtol": tolerance, "atol": tolerance, "mxstep": 20_000}
        return scipy.integrate.odeint(change, start, times, **precision)

    times = np.arange(1.0, days + 1)
    if p_after is None or switch_day >= days:
        states = solve(m, state, times)
    else:
        before = solve(m, state, times[times <= switch_day])
        after = solve(replace(m, p=p_after), before[-1], times[times >= switch_day])
        states = np.vstack([before[:-1], after])
    return pd.DataFrame(states, pd.RangeIndex(1, days + 1, name="day"), COMPARTMENTS)


def totals(m: Parameters, run: pd.DataFrame) -> pd.DataFrame:
    """Everyone who has entered I by each day of a `run`, and those of them who have died of it."""
    entered = scipy.integrate.cumulative_trapezoid(m.gamma * run.P + m.sigma * run.O, initial=0)
    died = scipy.integrate.cumulative_trapezoid(m.d * run.I, initial=0)
    return pd.DataFrame({"confirmed": run.I.iloc[0] + entered, "deaths": died}, run.index)


def days_ill(m: Parameters) -> float:
    """How long a case stays in I, on average."""
    return 1 / (m.mu + m.nu + m.d)


@checked(infected=[counts.series, RUN])
def peak(infected: pd.Series) -> tuple[float, float]:
    """The day and the height of the maximum, read between whole days."""
    top = int(infected.to_numpy().argmax())
    near = infected.iloc[max(top - 4, 0) : top + 5]
    spline = scipy.interpolate.CubicSpline(near.index, near)
    turns = spline.derivative().roots(extrapolate=False)
    days = np.append(infected.index[top], turns[np.isfinite(turns)])
    heights = spline(days)
    return float(days[heights.argmax()]), float(heights.max())


@checked(m=MODEL, state=START)
def reproduction_number(m: Parameters, state: ArrayLike | None = None) -> float:
    """R_e by formula 7, which has the susceptibles of E_0; or with those of another `state`."""
    if state is None:
        state = disease_free_state(m)
    S, S_r = np.asarray(state, float)[:2]
    cases_a_day = m.beta * (S + (1 - m.p) * S_r) * m.gamma / (m.mu + m.gamma + m.eta)
    return float(cases_a_day * days_ill(m))


@checked(m=MODEL, state=START)
def critical_efficacy(m: Parameters, state: ArrayLike | None = None) -> float:
    """The p at which R_e, a straight line in p, is 1: at E_0, or in `state`. Below 0, any does."""
    unrestricted = reproduction_number(replace(m, p=0), state)
    fully_restricted = reproduction_number(replace(m, p=1), state)
    if unrestricted <= fully_restricted:  # nobody is in S_r, so p does nothing
        return -np.inf
    return (unrestricted - 1) / (unrestricted - fully_restricted)


def disease_free_state(m: Parameters) -> Array:
    """The paper's E_0. It is an equilibrium only when c = 0."""
    POSITIVE.check("mu", m.mu)  # or births never balance deaths
    S = m.Lambda / (m.mu + m.alpha + m.c)
    return initial_state(S, m.alpha * S / m.mu, 0)


def jacobian(state: ArrayLike, m: Parameters) -> Array:
    """The Jacobian of equations 1 to 5. They are quadratic, so central differences are exact."""
    step = 1000  # people
    moves = step * np.eye(6)[:5]
    columns = [(derivatives(state + h, m) - derivatives(state - h, m)) / (2 * step) for h in moves]
    return np.column_stack(columns)[:5]


def eigenvalues(state: ArrayLike, m: Parameters) -> np.ndarray:
    """The eigenvalues of the Jacobian at `state`, by rising real part."""
    return np.sort_complex(np.linalg.eigvals(jacobian(state, m)))


def next_generation_number(m: Parameters) -> float:
    """R_e as the spectral radius of F V^-1, taken numerically from the equations at E_0."""
    E_0 = disease_free_state(m)
    infected = np.s_[2:5, 2:5]  # the rows and columns of O, P and I
    V = -jacobian(E_0, replace(m, beta=0))[infected]
    F = jacobian(E_0, m)[infected] + V
    return float(np.abs(np.linalg.eigvals(F @ np.linalg.inv(V))).max())


@checked(m=MODEL)
def equilibrium(m: Parameters) -> Array:
    """The state where equations 1 to 6 vanish: the one with I > 0, if there is one."""
    POSITIVE.check("mu", m.mu)

    def balanced(I: float) -> Array:
        S = m.Lambda / (m.alpha + m.beta * I + m.mu + m.c)
        S_r = m.alpha * S / (m.beta * (1 - m.p) * I + m.mu)
        O = m.c * S / (m.mu + m.sigma + m.omega)
        P = m.beta * I * (S + (1 - m.p) * S_r) / (m.mu + m.gamma + m.eta)
        return np.array([S, S_r, O, P, I, (m.eta * P + m.nu * I + m.omega * O) / m.mu])

    def growth(I: float) -> float:
        return derivatives(balanced(I), m)[4]

    tiny = 1e-12
    if growth(tiny) <= 0:
        return balanced(0)
    return balanced(scipy.optimize.brentq(growth, tiny, m.Lambda / m.mu))


def printed_polynomial(m: Parameters) -> np.ndarray:
    """The roots of the characteristic polynomial (8), exactly as the paper prints it."""
    lam = np.polynomial.Polynomial([0, 1])
    K = m.mu + m.sigma + m.omega
    M = m.mu + m.gamma + m.eta
    a_1 = (m.mu + m.gamma + m.nu) + (m.mu + m.nu + m.d)
    a_2 = (m.mu + m.gamma + m.nu) * (m.mu + m.eta + m.d) * (1 - reproduction_number(m))
    L = m.c * m.beta * m.sigma * m.Lambda / K
    bracket = (lam + m.Lambda) * (lam + K) * (lam**2 + a_1 * lam + a_2)
    return np.sort(((lam + m.mu) * bracket + L * (lam + M)).roots().astype(complex))
