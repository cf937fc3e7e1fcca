"""Least squares for small problems, where calling numpy costs more than its arithmetic."""

from collections.abc import Callable

import numpy as np

from wabah.core.arrays import Array

Misses = Callable[[Array], Array]  # from rows of points to rows of residuals

MOST_ROUNDS = 200
SETTLED = 1e-8  # a descent ends when its sum of squares changes by less than this share


def for_scipy(misses: Misses, lower: Array | float, upper: Array | float) -> tuple[Callable, ...]:
    """The residuals at a point, and their slopes: central differences within the bounds."""

    def jacobian(x: Array) -> Array:
        steps = np.diag(6e-6 * np.maximum(np.abs(x), 1))
        above, below = np.minimum(x + steps, upper), np.maximum(x - steps, lower)
        rows = misses(np.concatenate([above, below]))
        return (rows[: len(x)] - rows[len(x) :]).T / (above - below).diagonal()

    return lambda x: misses(x[None])[0], jacobian


def descend_together(misses: Callable[[Array, np.ndarray], Array], starts: Array) -> Array:
    """Levenberg-Marquardt for many problems in step, each from its row of `starts`.

    `misses(rows, which)` gives the residuals of the problems numbered `which` at the points `rows`.
    Residuals and moves are rounded, so that the steps are the same on every processor.
    """

    def rounded(rows: Array, which: np.ndarray) -> Array:
        return misses(rows, which).round(8)

    x = starts.round(3)
    unit = np.eye(x.shape[1])
    going = np.arange(len(x))
    residuals = rounded(x, going)
    damping = np.full((len(x), 1), 1e-4)
    scale = np.full(x.shape, 1e-8)  # the largest curvature seen along each coordinate
    for _ in range(MOST_ROUNDS):
        here = residuals[going]
        nudged = np.stack([rounded(x[going] + 1e-4 * axis, going) for axis in unit], axis=1)
        slopes = (nudged - here[:, None]) / 1e-4
        curvature = slopes @ slopes.mT
        scale[going] = np.maximum(scale[going], curvature.diagonal(axis1=1, axis2=2))
        brake = (damping * scale)[going, None] * unit
        move = np.linalg.solve(curvature + brake, -slopes @ here[..., None])[..., 0]

        trial = (x[going] + move).round(6)
        there = rounded(trial, going)
        before = np.sum(here**2, axis=1)
        gain = before - np.sum(there**2, axis=1)
        better = gain > 0
        x[going[better]] = trial[better]
        residuals[going[better]] = there[better]
        factor = np.where(better, 1 / 4, 6)
        damping[going, 0] = np.maximum(damping[going, 0] * factor, 1e-10)
        going = going[np.abs(gain) > SETTLED * before]
        if len(going) == 0:
            break
    return x
