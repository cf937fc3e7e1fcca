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
    J = jacobian.transpose(2, 0, 1)
    return (J @ covariance.transpose(2, 0, 1) @ J.mT).transpose(1, 2, 0) + np.atleast_3d(Q)


def stepper(flows: Array, infection: Array, divisor: float | Array) -> Stepper:
    """One Euler step of a model whose derivatives are (flows + force * infection) @ state.

    The force is the first number of the state times its last, over `divisor`. So those rates, and
    their Jacobian too, are linear in the products of two numbers of the state.
    """
    (size, _, runs), dt = flows.shape, 1 / STEPS_PER_DAY
    rates = np.zeros([size] * 4)  # what each product adds to each rate
    rates[:, :, 0, -1] = infection
    slopes = rates + rates.swapaxes(1, 2) + rates.swapaxes(1, 3)  # by the product rule
    by_product = np.stack([rates, slopes]).reshape(-1, size**2)
    fixed = np.stack([dt * flows, dt * flows + np.eye(size)[..., None]])
    scale = np.full((size, runs), dt / divisor)

    def advance(state: Array) -> tuple[Array, Array]:
        products = (scale * state)[:, None] * state
        both = fixed + by_product.dot(products.reshape(-1, runs)).reshape(fixed.shape)
        return state + np.vecdot(both[0].mT, state.T), both[1]

    return advance


def states(
    advance: Stepper, state: Array, start_variance: float, observed: Array, Q: Array, R: Array
) -> Iterator[Array]:
    """The start, and the state after each step through daily counts, (days, n - 1, runs).

    The counts' errors are independent, so they are taken in one by one, and no matrix is inverted.
    Each changes the covariance and the state's miss by the same rule, so those share one table.
    """
    size, runs = state.shape
    table = np.tile(start_variance * np.eye(size + 1, size)[..., None], runs)
    covariance, miss = table[:-1], table[-1]
    # NumPy takes as long to slice these small arrays as to add them, so they are sliced once.
    counts = [(table[:, i, None], table[i], table[i, i], np.full(runs, r)) for i, r in enumerate(R)]
    yield state
    for seen in islice(_interpolated(np.insert(observed, size - 1, 0, axis=1)), 1, None):
        state, J = advance(state)
        covariance[:] = predict_covariance(covariance, J, Q)
        miss[:] = state - seen
        for column, row, variance, noise in counts:
            table -= column * (row / (variance + noise))
        state = seen + miss
        state[-1] = np.maximum(state[-1], 0)
        yield state


def _interpolated(observed: Array) -> Iterator[Array]:
    """The counts after each step, on a straight line from day to day. The last day's stay level."""
    changes = np.diff(observed, axis=0, append=observed[-1:])
    times = np.arange(STEPS_PER_DAY)[:, None, None] / STEPS_PER_DAY
    for today, change in zip(observed, changes, strict=True):
        yield from today + times * change
