"""An extended Kalman filter for a model of an outbreak, for a whole batch of runs at once.

The batch is the last axis: a state is (n, runs) and a covariance (n, n, runs). A state begins with
the susceptible, and ends with the one number that is not observed: the strength of infection.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from wabah.core.arrays import Array

STEPS_PER_DAY = 100
Stepper = Callable[[Array], tuple[Array, Array]]  # from a state to the next, and the Jacobian


def predict_covariance(covariance: Array, jacobian: Array, Q: Array) -> Array:
    """J C J' + Q. The runs may share one Q."""
    half = np.einsum("ijb,jkb->ikb", jacobian, covariance)
    return np.einsum("ikb,lkb->ilb", half, jacobian) + np.atleast_3d(Q)


def update(state: Array, covariance: Array, observed: Array, variances: Array) -> None:
    """Take in direct observations of the first states, in place.

    Their errors are independent, so they can be taken one by one, and no matrix is inverted.
    """
    for i, variance in enumerate(variances):
        gain = covariance[:, i] / (covariance[i, i] + variance)
        state += gain * (observed[i] - state[i])
        covariance -= gain[:, None] * covariance[i]


def stepper(flows: Array, infection: Array, divisor: float | Array) -> Stepper:
    """One Euler step of a model whose derivatives are (flows + force * infection) @ state.

    The force is the first number of the state times its last, over `divisor`.
    """
    (size, _, runs), dt = flows.shape, 1 / STEPS_PER_DAY
    identity = np.tile(np.eye(size)[..., None], runs)
    flows_a_step = dt * flows
    infection_by_run = np.tile(infection[..., None], runs)
    scale = np.full((2, runs), dt / divisor)
    first_and_last, last_and_first = slice(0, None, size - 1), slice(None, None, 1 - size)

    def advance(state: Array) -> tuple[Array, Array]:
        slopes = scale * state[last_and_first]  # of the force, by the first number and the last
        force = slopes[0] * state[0]
        rates = flows_a_step + force * infection_by_run
        J = identity + rates
        J[:, first_and_last] += infection.dot(state)[:, None] * slopes
        return state + np.vecdot(rates.transpose(0, 2, 1), state.T), J

    return advance


def states(
    advance: Stepper, state: Array, start_variance: float, observed: Array, Q: Array, R: Array
) -> Iterator[Array]:
    """The start, and the state after each step through daily counts, (days, n - 1, runs)."""
    size, runs = state.shape
    covariance = np.tile(start_variance * np.eye(size)[..., None], runs)
    yield state
    for seen in islice(_interpolated(observed), 1, None):
        state, J = advance(state)
        covariance = predict_covariance(covariance, J, Q)
        update(state, covariance, seen, R)
        state[-1] = np.maximum(state[-1], 0)
        yield state


def _interpolated(observed: Array) -> Iterator[Array]:
    """The counts after each step, on a straight line from day to day. The last day's stay level."""
    changes = np.diff(observed, axis=0, append=observed[-1:])
    times = np.arange(STEPS_PER_DAY)[:, None, None] / STEPS_PER_DAY
    for today, change in zip(observed, changes, strict=True):
        yield from today + times * change
