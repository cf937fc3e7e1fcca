"""Numerical tests of the theorems and equations that the papers print, for the claims tables.

A numerical test can refute a theorem. It can only fail to refute one.
"""

from dataclasses import replace

import numpy as np
from scipy.differentiate import derivative, jacobian
from scipy.integrate import cumulative_trapezoid, odeint, solve_ivp

from wabah import psbb, spir
from wabah.core.arrays import Array
from wabah.richards import Curve

TRIALS = 12


def solves_richards_ode(c: Curve, misplaced_bracket: bool) -> bool:
    """Whether equation 2, as printed or as mended, solves equation 1."""

    def printed(t: Array) -> Array:
        return c.K / (1 + c.alpha * np.exp(-c.r * (t - c.t_m)) ** (1 / c.alpha))

    y, t = printed if misplaced_bracket else c, c.t_m + np.linspace(-10, 10, 9)
    return bool(np.allclose(derivative(y, t).df, c.slope(y(t)), rtol=1e-5))


def psbb_region_holds(m: psbb.Parameters) -> bool:
    """Theorem 2.1: paths that start in Omega stay there, and paths from outside approach it."""
    rng, (S, S_r, *_) = np.random.default_rng(0), psbb.disease_free_state(m)
    times = np.r_[0, np.geomspace(0.1, 30 / m.mu, 100)]

    def inside(path: Array) -> bool:
        bounded = (path[:, :2] <= np.array([S, S_r]) * 1.00001).all()
        return bool(bounded and path.min() > -1e-4 and path[:, :5].sum(1).max() <= m.Lambda / m.mu)

    def path(size: float) -> Array:
        start = size * rng.random(6) * [S, 0.99 * S_r, 1e3, 1e3, 1e3, 0]
        return odeint(lambda y, _: psbb.derivatives(y, m), start, times, mxstep=20_000)

    return all(inside(path(1)) and inside(path(5)[-1:]) for _ in range(TRIALS))


def psbb_threshold_holds(m: psbb.Parameters) -> bool:
    """Theorem 2.2: E_0 is an equilibrium, stable exactly when R_e < 1, for p from 0 to 1."""

    def holds(m: psbb.Parameters) -> bool:
        E_0 = psbb.disease_free_state(m)
        stable = psbb.eigenvalues(E_0, m).real.max() < 0
        at_rest = np.allclose(psbb.derivatives(E_0, m), 0, atol=1e-8)
        return bool(at_rest and stable == (psbb.reproduction_number(m) < 1))

    return all(holds(replace(m, p=p)) for p in np.linspace(0, 1, TRIALS))


def spir_paths(m: spir.Parameters) -> dict[str, bool]:
    """Theorems 1 and 2 and equations 5, 8 and 9, on 30 days from random starts."""
    rng, t, found = np.random.default_rng(0), np.linspace(0, 30, 3001), []

    def integral(values: Array) -> Array:
        return cumulative_trapezoid(values, t, initial=0)

    for _ in range(TRIALS):
        start = np.r_[m.N * rng.dirichlet([20, 1, 1, 1]), rng.uniform(0.05, 0.5)]
        path, other = (
            solve_ivp(lambda _, x: spir.derivatives(x, m), (0, 30), start, name, t, rtol=1e-9).y
            for name in ("DOP853", "LSODA")
        )
        S, P, I, R, beta = path
        growth = integral(beta * S / m.N - (m.kappa + m.epsilon + m.mu_2))
        loss = integral(beta * (I + P) / m.N + m.mu_1)
        gain = m.mu_1 * (S + R) + m.mu_2 * (P + I) + m.epsilon * P
        S_9 = {s: np.exp(s * loss) * (S[0] + integral(gain * np.exp(-s * loss))) for s in (1, -1)}
        found.append(
            {
                "unique": np.allclose(path, other, rtol=1e-5),
                "positive": path.min() > 0 and path.max() <= m.N,
                "conserved": np.allclose(S + P + I + R, m.N),
                "equation 8": np.allclose(P[0] * np.exp(growth), P, rtol=1e-4),
                "equation 9": np.allclose(S_9[1], S, rtol=1e-4),
                "equation 9, signs mended": np.allclose(S_9[-1], S, rtol=1e-4),
            }
        )
    return {name: all(trial[name] for trial in found) for name in found[0]}


def spir_equations(m: spir.Parameters, state: Array) -> dict[str, bool]:
    """Equations 1, 11, 18, 19 and 24 to 34 against the model, at `state`."""
    (S, P, I, R, beta), dt = state, 1 / spir.STEPS_PER_DAY
    leave_P, leave_I, force = m.kappa + m.epsilon + m.mu_2, m.gamma + m.mu_2, beta * S / m.N
    births = m.mu_1 * (S + R) + m.mu_2 * (P + I)
    equation_1 = births - force * (I + P) + m.epsilon * P - m.mu_1 * S
    V = np.array([[leave_P, 0], [-m.kappa, leave_I]])
    radius = np.abs(np.linalg.eigvals(beta * np.linalg.inv(V))).max()
    inflow, stepped = dt * np.array([force * P, force * I + m.kappa * P]), spir.step(state, m)[1:3]
    leave, ill = np.array([leave_P, leave_I]), np.array([P, I])
    numerical = jacobian(lambda x: spir.step(x, m), state, initial_step=state / 2, maxiter=1).df
    found = {
        "equation 13": np.isclose(equation_1, spir.derivatives(state, m)[0]),
        "equation 11": np.isclose(radius, spir.basic_reproduction_number(beta, m)),
        "equations 18, 19": np.allclose(inflow + (1 - leave) * dt * ill, stepped),
        "equations 18, 19, mended": np.allclose(inflow + (1 - leave * dt) * ill, stepped),
        "jacobian": np.allclose(numerical, spir.jacobian(state, m), rtol=1e-5, atol=1e-8),
    }
    return {name: bool(value) for name, value in found.items()}
