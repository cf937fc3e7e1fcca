"""The Richards curve of Nuraini, Khairudin and Apri (2020), and its least-squares fit."""

from collections.abc import Callable
from dataclasses import asdict, astuple, dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import exprel

from wabah.core import counts
from wabah.core.arrays import Array, numbers
from wabah.core.errors import InputError
from wabah.core.rules import AMOUNT, NUMBER, POSITIVE, checked, must
from wabah.richards_descent import Misses, for_scipy

MAX_ALPHA = 20.0  # beyond this the curve is an exponential with a corner, whatever alpha is
MAX_GROWTH = 1e6  # a fit looks for K up to this many times the last count
RUNAWAY = 100  # a K beyond this many times the last count is out of sight
ENDED = 0.99  # an outbreak is over when it has reached this share of K
TIGHT = {"xtol": 1e-13, "ftol": 1e-14, "gtol": 1e-14}  # when a fit stops
CURVE = must(lambda curve: hasattr(curve, "t_m"), "a Curve, such as richards.fit returns")


@checked(K=AMOUNT.each, r=POSITIVE.each, alpha=AMOUNT.each, t_m=NUMBER.each)
@dataclass(frozen=True)
class Curve:
    """Equation 2, with its bracket mended: y = K / (1 + alpha exp(-r (t - t_m)))^(1/alpha)."""

    K: float
    r: float
    alpha: float
    t_m: float

    @checked(t=numbers)
    def __call__(self, t: ArrayLike) -> Array:
        """Cumulative cases at `t`. At alpha = 0 this is the limit, Gompertz's curve."""
        z = -self.r * (np.asarray(t, float) - self.t_m)
        depth = np.exp(np.minimum(z, 700)) if self.alpha == 0 else _skewed_depth(z, self.alpha)
        return self.K * np.exp(-depth)

    def slope(self, y: ArrayLike) -> Array:
        """Equation 1: dy/dt = (r / alpha) y (1 - (y / K)^alpha)."""
        y = np.asarray(y, float)
        log_share = np.log(y / self.K)
        return -self.r * y * log_share * exprel(self.alpha * log_share)

    @checked(t=numbers)
    def daily(self, t: ArrayLike) -> Array:
        """New cases in the day that ends at `t`."""
        return self(t) - self(np.asarray(t, float) - 1)

    @checked(y=NUMBER)
    def time_of(self, y: float) -> float:
        """When the curve reaches `y` cases: equation 2 solved for t."""
        if not 0 < y < self.K:
            raise InputError(
                f"A curve that ends at {self.K:,.0f} cases never passes {y:,.0f}. "
                "Choose a donor with a larger outbreak, or an earlier start."
            )
        return self.t_m - float(_lead(np.log(self.K / y), self.alpha)) / self.r

    @checked(t=numbers, y=numbers)
    def rmse(self, t: ArrayLike, y: ArrayLike) -> float:
        """Root-mean-square error against the cumulative counts `y`."""
        return float(np.sqrt(np.mean((self(t) - np.asarray(y, float)) ** 2)))

    def rounded(self) -> "Curve":
        """To five digits. Beyond those, a fit may differ from one processor to the next."""
        return Curve(*(float(f"{value:.5g}") for value in astuple(self)))


def _skewed_depth(z: Array, alpha: Array | float) -> Array:
    """ln(K / y) = ln(1 + alpha e^z) / alpha. This form neither overflows nor loses a tiny alpha."""
    power = np.log(alpha) + z
    # np.logaddexp(0, power), spelled out because numpy's own is slow on long rows.
    return (np.maximum(power, 0) + np.log1p(np.exp(-np.abs(power)))) / alpha


def _lead(depth: Array | float, alpha: Array | float) -> Array:
    """r (t_m - t) at the moment when ln(K / y) = depth."""
    return alpha * depth + np.log(depth * exprel(-alpha * depth))


@checked(donor=CURVE, t=NUMBER.each, cases=POSITIVE)
def project(donor: Curve, t: float, cases: float) -> Curve:
    """The paper's projection: the donor's K, r and alpha, started from `cases` at time `t`."""
    return replace(donor, t_m=donor.t_m + t - donor.time_of(cases))


@checked(curve=CURVE)
def landmarks(curve: Curve) -> tuple[int, float, int]:
    """The day with the most new cases, how many those are, and the day that passes 99% of K."""
    days = int(np.floor(curve.t_m)) + np.arange(-1, 3)
    new = curve.daily(days)
    end = int(np.ceil(curve.time_of(ENDED * curve.K)))
    return int(days[new.argmax()]), float(new.max()), end


def has_turned(curve: Curve, cases: float) -> bool:
    """Whether a total of `cases` lies past the curve's peak. Until then, K is a guess."""
    return bool(cases >= curve(curve.t_m))


def table_row(curve: Curve, y: ArrayLike) -> dict[str, float]:
    """The parameters and the RMSE of a curve through daily counts `y`, from t = 0.

    If the counts have not reached the curve's peak, they leave its parameters open: those are NaN.
    """
    y = np.asarray(y, float)
    row = asdict(curve)
    if not has_turned(curve, y[-1]):
        row = dict.fromkeys(row, np.nan)
    return row | {"RMSE": curve.rmse(np.arange(len(y)), y)}


@checked(curve=CURVE, t=counts.series, y=counts.totals)
def fit_rate(curve: Curve, t: ArrayLike, y: ArrayLike) -> Curve:
    """Refit r alone, within a factor of two, holding K, alpha and t_m."""
    best = minimize_scalar(
        lambda r: replace(curve, r=r).rmse(t, y),
        bounds=(curve.r / 2, curve.r * 2),
        options={"xatol": 1e-10},
    )
    return replace(curve, r=float(best.x))


class Search:
    """Coordinates in which a curve is easy to fit, even while K is out of sight.

    A point is (ln y, ln(K - y), ln r, alpha), where y is the curve's value on the last day.
    The data pin y down at once; in the paper's own coordinates K and t_m form a long bent ridge.
    """

    def __init__(self, t: Array, total: float) -> None:
        self.last = t[-1]
        self.span = t[-1] - t[0]
        self.size = np.log(total)
        self.lower = np.array([self.size - 5, self.size - 600, np.log(0.01 / self.span), 0])
        self.upper = np.array([self.size + 5, self.size + np.log(MAX_GROWTH), 3, MAX_ALPHA])

    def curve(self, x: Array) -> Curve:
        """The curve at the point `x`."""
        so_far, to_come, r = np.exp(x[:3])
        t_m = self.last + _lead(np.log1p(to_come / so_far), x[3]) / r
        return Curve(float(so_far + to_come), float(r), float(x[3]), float(t_m))

    def totals(self, points: Array, t: Array) -> Array:
        """A row of cumulative cases for each row of `points`: `curve`, for many at once."""
        so_far, to_come, r = np.exp(points.T[:3, :, None])
        alpha = np.maximum(points[:, 3:], 1e-300)
        t_m = self.last + _lead(np.log1p(to_come / so_far), alpha) / r
        return (so_far + to_come) * np.exp(-_skewed_depth(r * (t_m - t), alpha))

    def best(self, residuals: Callable[[Curve], Array], tries: int = 4) -> Array:
        """The point whose curve has the least sum of squared `residuals`."""
        return self.minimise(lambda xs: np.array([residuals(self.curve(x)) for x in xs]), tries)

    def minimise(self, misses: Misses, tries: int = 4) -> Array:
        """The point with the least sum of squared `misses`, from the best of a coarse grid."""
        to_come = self.size + np.array([-120, -60, -30, -15, -8, -5, -3, -1.5, 0, 1.5, 3, 6])
        rates = np.log(np.geomspace(0.5, 200, 14) / self.span)
        grid = np.array(list(product([self.size], to_come, rates, [0.05, 0.4, 1, 3])))
        grid = np.clip(grid, self.lower, self.upper)
        grid = grid[np.argsort(np.sum(misses(grid) ** 2, axis=1))]
        # One start for each amount still to come, so that the starts lie in different valleys.
        firsts = np.sort(np.unique(grid[:, 1], return_index=True)[1])
        bounds = self.lower, self.upper
        residuals, jacobian = for_scipy(misses, *bounds)
        fits = [
            least_squares(residuals, start, jacobian, bounds, max_nfev=300, **TIGHT)
            for start in grid[firsts[:tries]]
        ]
        return min(fits, key=lambda fit: fit.cost).x

    def pinned(self, x: Array, residuals: Callable[[Curve], Array]) -> Array:
        """Counts that grow exponentially fix r / alpha alone, and rounding error picks the rest.

        So if it fits as well, take the logistic curve with the largest K.
        """
        if x[1] < self.size + np.log(RUNAWAY) or x[3] < 1e-3:
            return x

        def logistic(free: Array) -> Array:
            return np.array([free[0], self.upper[1], free[1], 1])

        start = [x[0], x[2] - np.log(x[3])]
        best = least_squares(
            lambda free: residuals(self.curve(logistic(free))), start, "3-point", **TIGHT
        )
        as_good = 2 * best.cost <= 1.0001 * np.sum(residuals(self.curve(x)) ** 2)
        return logistic(best.x) if as_good else x


@checked(t=counts.series, y=counts.totals)
def fit(t: ArrayLike, y: ArrayLike) -> Curve:
    """The least-squares curve through the cumulative counts `y`. It needs no starting values."""
    t, y = np.asarray(t, float), np.asarray(y, float)
    if len(t) != len(y) or any(np.diff(t) <= 0):
        raise InputError("Give one count in y for each time in t, with the times in rising order.")
    if len(np.unique(y[y > 0])) < 4:
        raise InputError(
            "A Richards curve has four parameters, and these counts take fewer than four "
            "different values above zero. Use a longer window."
        )
    return _least_squares_curve(tuple(t), tuple(y))


@lru_cache(maxsize=256)  # a notebook, its audit and its sliders ask for the same fits
def _least_squares_curve(times: tuple[float, ...], totals: tuple[float, ...]) -> Curve:
    t, y = np.array(times), np.array(totals)
    total = y.max()
    search = Search(t, total)
    point = search.minimise(lambda points: (search.totals(points, t) - y) / total)
    point = search.pinned(point, lambda curve: (curve(t) - y) / total)
    best = search.curve(point)
    return replace(best, alpha=0.0) if best.alpha < 1e-9 else best
