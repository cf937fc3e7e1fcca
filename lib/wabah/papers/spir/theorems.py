"""Numerical tests of what the SPIR paper states or proves."""

import numpy as np
from scipy.differentiate import jacobian
from scipy.integrate import cumulative_trapezoid, solve_ivp

from wabah import spir
from wabah.core.arrays import Array

TRIALS = 12  # random starts that a theorem is tried on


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


class _SlowTests(spir.Parameters):
    """Rates at which equation 11's first term is the larger. With the paper's it never is."""

    kappa = 0.008
    epsilon = 0.016


def _is_spectral_radius(beta: float, m: spir.Parameters) -> bool:
    """Whether equation 11 gives the largest eigenvalue of equation 10's F V^-1."""
    V = np.array([[m.kappa + m.epsilon + m.mu_2, 0], [-m.kappa, m.gamma + m.mu_2]])
    radius = np.abs(np.linalg.eigvals(beta * np.linalg.inv(V))).max()
    return bool(np.isclose(radius, spir.basic_reproduction_number(beta, m)))


def spir_equations(m: spir.Parameters, state: Array) -> dict[str, bool]:
    """Equations 1, 11, 18, 19 and 24 to 34 against the model, at `state`."""
    (S, P, I, R, beta), dt = state, 1 / spir.STEPS_PER_DAY
    leave_P, leave_I, force = m.kappa + m.epsilon + m.mu_2, m.gamma + m.mu_2, beta * S / m.N
    births = m.mu_1 * (S + R) + m.mu_2 * (P + I)
    equation_1 = births - force * (I + P) + m.epsilon * P - m.mu_1 * S
    inflow, stepped = dt * np.array([force * P, force * I + m.kappa * P]), spir.step(state, m)[1:3]
    leave, ill = np.array([leave_P, leave_I]), np.array([P, I])
    numerical = jacobian(lambda x: spir.step(x, m), state, initial_step=state / 2, maxiter=1).df
    return {
        "equation 13": np.allclose(equation_1, spir.derivatives(state, m)[0]),
        "equation 11": _is_spectral_radius(beta, m) and _is_spectral_radius(beta, _SlowTests(m.N)),
        "equations 18, 19": np.allclose(inflow + (1 - leave) * dt * ill, stepped),
        "equations 18, 19, mended": np.allclose(inflow + (1 - leave * dt) * ill, stepped),
        "jacobian": np.allclose(numerical, spir.jacobian(state, m), rtol=1e-5, atol=1e-8),
    }
