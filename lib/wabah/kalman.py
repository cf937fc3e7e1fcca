"""The two steps of a Kalman filter, for a whole batch of runs at once.

The batch is the last axis: a state is (n, runs) and a covariance (n, n, runs).
"""

import numpy as np

from wabah.core.arrays import Array


def predict_covariance(covariance: Array, jacobian: Array, Q: Array) -> Array:
    """J C J' + Q."""
    half = np.einsum("ijb,jkb->ikb", jacobian, covariance)
    return np.einsum("ikb,lkb->ilb", half, jacobian) + Q[..., None]


def update(state: Array, covariance: Array, observed: Array, variances: Array) -> None:
    """Take in direct observations of the first states, in place.

    Their errors are independent, so they can be taken one by one, and no matrix is inverted.
    """
    for i, variance in enumerate(variances):
        gain = covariance[:, i] / (covariance[i, i] + variance)
        state += gain * (observed[i] - state[i])
        covariance -= gain[:, None] * covariance[i]
