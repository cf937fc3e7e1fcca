"""Numerical tests of what the PSBB paper states or proves."""

from dataclasses import replace

import numpy as np
from scipy.integrate import odeint

from wabah import psbb
from wabah.core.arrays import Array

TRIALS = 12  # starts, or values of p, that a theorem is tried on


def psbb_region_holds(m: psbb.Parameters) -> bool:
    """Theorem 2.1: paths that start in Omega stay there, and paths from outside approach it."""
    rng = np.random.default_rng(0)
    S, S_r = psbb.disease_free_state(m)[:2]
    times = np.append(0, np.geomspace(0.1, 30 / m.mu, 100))  # up to thirty lifetimes

    def inside(path: Array) -> bool:
        susceptibles_bounded = (path[:, :2] <= np.array([S, S_r]) * 1.00001).all()
        total_bounded = path[:, :5].sum(axis=1).max() <= m.Lambda / m.mu
        never_negative = path.min() > -1e-4
        return bool(susceptibles_bounded and total_bounded and never_negative)

    def path(size: float) -> Array:
        start = size * rng.random(6) * [S, 0.99 * S_r, 1e3, 1e3, 1e3, 0]
        return odeint(lambda y, _: psbb.equations(y.tolist(), m), start, times, mxstep=20_000)

    for _ in range(TRIALS):
        from_inside = path(size=1)
        from_outside = path(size=5)
        if not (inside(from_inside) and inside(from_outside[-1:])):
            return False
    return True


def psbb_threshold_holds(m: psbb.Parameters) -> bool:
    """Theorem 2.2: E_0 is an equilibrium, stable exactly when R_e < 1, for p from 0 to 1."""

    def holds(m: psbb.Parameters) -> bool:
        E_0 = psbb.disease_free_state(m)
        stable = psbb.eigenvalues(E_0, m).real.max() < 0
        at_rest = np.allclose(psbb.derivatives(E_0, m), 0, atol=1e-8)
        return bool(at_rest and stable == (psbb.reproduction_number(m) < 1))

    return all(holds(replace(m, p=p)) for p in np.linspace(0, 1, TRIALS))


def mended_polynomial(m: psbb.Parameters) -> np.ndarray:
    """The roots of polynomial 8, with all four changes of erratum P4."""
    lam = np.polynomial.Polynomial([0, 1])
    A = m.mu + m.alpha + m.c
    K = m.mu + m.sigma + m.omega
    M = m.mu + m.gamma + m.eta
    L = m.c * m.beta * m.sigma * m.Lambda / A
    leaving = m.mu + m.nu + m.d
    quadratic = lam**2 + (M + leaving) * lam + M * leaving * (1 - psbb.reproduction_number(m))
    polynomial = (lam + m.mu) * ((lam + A) * (lam + K) * quadratic + L * (lam + M))
    return np.sort(polynomial.roots().astype(complex))
