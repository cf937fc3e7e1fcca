"""How sure a Richards forecast can be: profile likelihood, bootstrap bands and a backtest.

Errors in a cumulative count pile up, so least squares cannot say. Here the curve is fitted to
daily counts, which are taken as negative binomial: variance = mean + mean^2 / size.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, leastsq, minimize_scalar
from scipy.special import chdtri, gammaln, xlogy

from wabah.core.arrays import Array
from wabah.richards import Curve, Search

TAKE_OFF = 0.01  # of the last total; the stray imported cases before it are counted as one day
REACH = np.log(1e4)  # a final size is looked for up to 10,000 times the total so far
CUTOFF = float(chdtri(1, 0.05))
_SHIFT = 30  # leastsq scales its trial steps by each value, so none may be near 0
LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


@dataclass(frozen=True)
class Counts:
    """Daily counts from take-off, and their likelihood under a curve."""

    t: Array
    new: Array

    def means(self, curve: Curve) -> Array:
        """The counts that `curve` expects."""
        totals = curve(self.t)
        totals[1:] -= totals[:-1]
        return np.maximum(totals, 1e-6)

    def residuals(self, curve: Curve, size: float) -> Array:
        """Deviance residuals: their least squares is the maximum likelihood."""
        y, mean = self.new, self.means(curve)
        half = xlogy(y, y / mean) - (y + size) * np.log1p((y - mean) / (mean + size))
        return np.sign(y - mean) * np.sqrt(2 * np.abs(half))

    def best_size(self, curve: Curve) -> tuple[float, float]:
        """The likeliest size under `curve`, and minus twice its log-likelihood."""
        y, mean = self.new.round(), self.means(curve)

        def loss(log_size: float) -> float:
            size = np.exp(log_size)
            ways = gammaln(y + size) - gammaln(size) - gammaln(y + 1)
            return -2 * np.sum(ways - y * np.log1p(size / mean) - size * np.log1p(mean / size))

        best = minimize_scalar(loss, bounds=(-3, 9), options={"xatol": 1e-4})
        return float(np.exp(best.x)), float(best.fun)


@dataclass(frozen=True)
class Fit:
    """The likeliest curve, as a `point` of `search`, with its negative binomial `size`."""

    counts: Counts
    search: Search
    point: Array
    size: float

    def profile(self) -> pd.Series:
        """Twice the log-likelihood lost by each final count: cases so far plus those to come."""
        total = self.counts.new.sum()
        near = self.point[1] + np.linspace(-0.6, 0.6, 7)
        grid = np.union1d(np.log(total) + np.linspace(np.log(1e-3), REACH, 29), near)
        grid = np.union1d(grid, np.arange(np.log(total * 1e-3), 0, -1.5))  # down to a case or so
        grid = grid[grid <= np.log(total) + REACH]
        loss = {}
        for side in (grid[grid >= self.point[1]], grid[grid < self.point[1]][::-1]):
            point, size = self.point, self.size
            for to_come in side:
                for _ in range(2):
                    point = self._refit_holding(point, to_come, size)
                    size, loss[total + np.exp(to_come)] = self.counts.best_size(
                        self.search.curve(point)
                    )
                if (
                    to_come < self.point[1]
                    and loss[total + np.exp(to_come)] > min(loss.values()) + 30
                ):
                    break  # smaller sizes are out of the question
        best = min(*loss.values(), self.counts.best_size(self.search.curve(self.point))[1])
        return pd.Series(loss).sort_index() - best

    def _refit_holding(self, point: Array, to_come: float, size: float) -> Array:
        def residuals(x: Array) -> Array:
            return self.counts.residuals(self.search.curve(np.insert(x, 1, to_come)), size)

        bounds = np.delete(self.search.lower, 1), np.delete(self.search.upper, 1)
        best = least_squares(residuals, np.delete(point, 1), bounds=bounds, ftol=1e-6, max_nfev=60)
        return np.insert(best.x, 1, to_come)

    def bootstrap(self, horizon: int, rng: np.random.Generator, replicates: int = 200) -> Array:
        """Future daily counts, (replicates, horizon): redraw the past, refit, draw the future."""
        from scipy.stats import nbinom  # slow to import, and needed here alone

        past, ahead = self.counts.t, self.counts.t[-1] + np.arange(1, horizon + 1)

        def draw(means: Array) -> Array:
            # By quantile, so that a last-digit change in a mean cannot shift the random stream.
            return nbinom.ppf(rng.random(means.shape), self.size, self.size / (self.size + means))

        pasts = draw(np.tile(self.counts.means(self.search.curve(self.point)), (replicates, 1)))
        points = [
            _settle(Counts(past, new), self.search, self.point, self.size, rng.uniform(0, REACH))
            for new in pasts
        ]
        return draw(np.maximum([self.search.curve(x).daily(ahead) for x in points], 1e-6))


def _settle(
    counts: Counts, search: Search, start: Array, size: float, aim: float, exact: bool = False
) -> Array:
    """Refit from a good start, with a faint pull towards alpha = 1 and e^aim totals still to come.

    Early on, many curves fit equally well, and rounding error would choose among them. The pull
    settles such ties. The bootstrap aims it at random, so that a tie widens the band.
    Unless `exact`, the residuals are rounded, so that the same start leads to the very same steps
    on every processor.
    """

    def point(x: Array) -> Array:
        return np.clip([*x[:3], np.exp(min(x[3], 9))], search.lower, search.upper)

    def residuals(x: Array) -> Array:
        pull = np.arcsinh(x[1] - search.size - aim) / 10, x[3] / 10
        return np.concatenate([counts.residuals(search.curve(point(x)), size), pull])

    x = np.array([start[0], min(start[1], search.size + 6), start[2], np.log(max(start[3], 0.05))])
    if exact:
        return point(leastsq(residuals, x, ftol=1e-11, xtol=1e-9, full_output=True)[0])
    rough = {"ftol": 1e-8, "xtol": 1e-8, "epsfcn": 1e-11, "full_output": True}
    best = leastsq(lambda x: residuals(x - _SHIFT).round(8), x.round(3) + _SHIFT, **rough)[0]
    return point(best - _SHIFT)


def fit(cumulative: pd.Series) -> Fit:
    """Maximum likelihood for a daily series of cumulative counts, whose first day is t = 0."""
    y = cumulative.to_numpy(float)
    first = min(int(np.argmax(y >= TAKE_OFF * y[-1])), max(len(y) - 8, 0))
    counts = Counts(np.arange(first, len(y), dtype=float), np.diff(y[first:], prepend=0))
    search, size = Search(counts.t, y[-1]), 5.0
    point = search.best(lambda curve: counts.residuals(curve, 5.0), tries=2)
    for _ in range(3):
        size = float(f"{counts.best_size(search.curve(point))[0]:.3g}")
        point = _settle(counts, search, point, size, REACH / 2, exact=True)
    return Fit(counts, search, point.round(3), size)


def interval(profile: pd.Series) -> tuple[float, float]:
    """The 95% interval of the final count. Its top is infinite where the data set no bound."""
    K, root = np.log(profile.index.to_numpy(float)), np.sqrt(profile.to_numpy(float))
    inside = np.flatnonzero(profile <= CUTOFF)

    def edge(inner: int, outer: int) -> float:
        return float(np.exp(np.interp(np.sqrt(CUTOFF), root[[inner, outer]], K[[inner, outer]])))

    low = edge(inside[0], max(inside[0] - 1, 0))
    return low, np.inf if inside[-1] == len(K) - 1 else edge(inside[-1], inside[-1] + 1)


def _quantiles(draws: Array, levels: Array) -> Array:
    """To two significant digits, which is all that a few hundred replicates can support."""
    return np.vectorize(lambda q: float(f"{q:.2g}"))(np.quantile(draws, levels, axis=0))


def forecast(cumulative: pd.Series, horizon: int, rng: np.random.Generator) -> pd.DataFrame:
    """The median and the 95% band of the cumulative count on each of the next days."""
    further = fit(cumulative).bootstrap(horizon, rng).cumsum(axis=1)
    days = pd.date_range(cumulative.index[-1], periods=horizon + 1)[1:]
    bands = cumulative.iloc[-1] + _quantiles(further, np.array([0.5, 0.025, 0.975])).T
    return pd.DataFrame(bands, days, ["median", "lower", "upper"])


def naive_quantiles(cumulative: pd.Series, horizon: int) -> Array:
    """Last week's pace, kept up; as uncertain, either way, as that rule was in the last 8 weeks."""
    guess = cumulative.diff(7) * horizon / 7 + 1
    errors = np.log((cumulative.diff(horizon) + 1) / guess.shift(horizon)).dropna().iloc[-56:]
    return np.maximum(guess.iloc[-1] * np.exp(np.quantile(np.r_[errors, -errors], LEVELS)) - 1, 0)


def weighted_interval_score(quantiles: Array, truth: float) -> float:
    """The score of Bracher et al. (2021), as twice the mean pinball loss at `LEVELS`."""
    return float(2 * np.mean(((truth < quantiles) - LEVELS) * (quantiles - truth)))


def backtest(
    cumulative: pd.Series, origins: Iterable[pd.Timestamp], horizon: int, rng: np.random.Generator
) -> pd.DataFrame:
    """From each origin, forecast the cases of the next `horizon` days from the past alone."""
    rows = []
    for origin in origins:
        past = cumulative.loc[:origin]
        truth = cumulative.iloc[len(past) - 1 + horizon] - past.iloc[-1]
        totals = fit(past).bootstrap(horizon, rng, replicates=100).sum(axis=1)
        forecasts = {
            "Richards": _quantiles(totals, LEVELS),
            "naive": naive_quantiles(past, horizon),
        }
        for method, q in forecasts.items():
            score = weighted_interval_score(q, truth)
            rows.append((method, origin, q[3], q[0], q[-1], score, q[0] <= truth <= q[-1]))
    columns = ["method", "origin", "median", "lower", "upper", "WIS", "covered"]
    return pd.DataFrame(rows, columns=columns).set_index(["method", "origin"]).sort_index()
