"""Least squares for small problems, where calling numpy costs more than its arithmetic."""

from collections.abc import Callable

import numpy as np

from wabah.core.arrays import Array

Misses = Callable[[Array], Array]  # from rows of points to rows of residuals

STEP = np.sqrt(np.finfo(float).eps)  # of a forward difference, as a share of the value
MOST_ROUNDS = 200
SETTLED = 1e-8  # a descent ends when its sum of squares changes by less than this share


class Slopes:
    """Residuals and their forward differences for scipy, both from one call of `misses`."""

    def __init__(self, misses: Misses, lower: Array, upper: Array) -> None:
        self.misses = misses
        self.lower, self.upper = lower, upper
        self.moves = np.eye(len(lower) + 1, len(lower), k=-1)  # no coordinate, and then each
        self.at = b""

    def residuals(self, x: Array) -> Array:
        """The residuals at `x`."""
        if x.tobytes() != self.at:
            self.at = x.tobytes()
            step = np.copysign(STEP * np.maximum(np.abs(x), 1), x)
            outside = (x + step < self.lower) | (x + step > self.upper)
            self.step = np.where(outside, -step, step)
            self.rows = self.misses(x + self.moves * self.step)
        return self.rows[0].copy()

    def jacobian(self, x: Array) -> Array:
        """Their slopes at `x`, with a column for each coordinate."""
        here = self.residuals(x)
        return (self.rows[1:] - here).T / self.step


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
