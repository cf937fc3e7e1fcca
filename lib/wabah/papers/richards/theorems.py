"""Numerical tests of what the Richards paper states or proves."""

import numpy as np
from scipy.differentiate import derivative

from wabah.core.arrays import Array
from wabah.richards import Curve


def solves_richards_ode(c: Curve, misplaced_bracket: bool) -> bool:
    """Whether equation 2, as printed or as mended, solves equation 1."""

    def printed(t: Array) -> Array:
        return c.K / (1 + c.alpha * np.exp(-c.r * (t - c.t_m)) ** (1 / c.alpha))

    y, t = printed if misplaced_bracket else c, c.t_m + np.linspace(-10, 10, 9)
    return bool(np.allclose(derivative(y, t).df, c.slope(y(t)), rtol=1e-5))
