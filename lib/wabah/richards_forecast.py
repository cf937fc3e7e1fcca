"""How sure a Richards forecast can be: profile likelihood, bootstrap bands and a backtest.

Errors in a cumulative count pile up, so least squares cannot say. Here the curve is fitted to
daily counts, which are taken as negative binomial: variance = mean + mean^2 / size.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, leastsq, minimize_scalar
from scipy.special import chdtri, gammaln
from scipy.stats import nbinom

from wabah.core.arrays import Array
from wabah.core.counts import daily, series, totals
from wabah.core.errors import InputError
from wabah.core.rules import WHOLE_DAYS, Rule, checked, must, noted
from wabah.richards import Curve, Search
from wabah.richards_descent import descend_together, for_scipy

TAKE_OFF = 0.01  # of the last total; the stray imported cases before it are counted as one day
FEWEST_DAYS = 8  # are fitted, however late the take-off
REACH = np.log(1e4)  # a final size is looked for up to 10,000 times the total so far
CUTOFF = float(chdtri(1, 0.05))
HOPELESS = 30  # a profile stops at the first small size that loses this much
LEAST_MEAN = 1e-6  # cases a day; a mean of 0 would make any count impossible
LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
RNG = must(lambda rng: hasattr(rng, "uniform"), "a generator, such as np.random.default_rng(1)")
PROFILE = must(lambda loss: loss.index.dtype == float and loss.min() <= CUTOFF, "a fit's profile()")


def _daily(totals: Array) -> Array:
    """New cases from each row of totals. The first day takes all the cases until then."""
    new = totals.copy()
    new[..., 1:] -= totals[..., :-1]
    return np.maximum(new, LEAST_MEAN)


@dataclass(frozen=True)
class Counts:
    """Daily counts from take-off, and their likelihood under a curve."""

    t: Array
    new: Array

    def means(self, curve: Curve) -> Array:
        """The counts that `curve` expects."""
        return _daily(curve(self.t))

    def residuals(self, curve: Curve, size: float) -> Array:
        """Deviance residuals: their least squares is the maximum likelihood."""
        return self.deviance(self.means(curve), size)

    def misses(self, search: Search, points: Array, size: float) -> Array:
        """A row of `residuals` for each row of `points`."""
        return self.deviance(_daily(search.totals(points, self.t)), size)

    def deviance(self, mean: Array, size: float) -> Array:
        """The deviance residuals of the counts around `mean`."""
        y = self.new
        excess = y - mean
        above_zero = np.where(y == 0, 1, y)  # so that 0 ln 0 comes out as 0
        half = y * np.log(above_zero / mean) - (y + size) * np.log1p(excess / (mean + size))
        return np.copysign(np.sqrt(2 * np.abs(half)), excess)

    def best_size(self, curve: Curve) -> tuple[float, float]:
        """The likeliest size under `curve`, and minus twice its log-likelihood."""
        y = self.new.round()
        mean = self.means(curve)
        log_factorial = gammaln(y + 1)

        def loss(log_size: float) -> float:
            size = np.exp(log_size)
            ways = gammaln(y + size) - gammaln(size) - log_factorial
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

    @checked()
    def profile(self) -> pd.Series:
        """Twice the log-likelihood lost by each final count: cases so far plus those to come."""
        total = self.counts.new.sum()
        likeliest = self.point[1]
        grid = self._amounts_to_come(total)
        loss = {}
        for side in (grid[grid >= likeliest], grid[grid < likeliest][::-1]):
            point, size = self.point, self.size
            for to_come in side:
                final = total + np.exp(to_come)
                point = self._refit_holding(point, to_come, size)  # with its neighbour's size
                size, loss[final] = self.counts.best_size(self.search.curve(point))
                if to_come < likeliest and loss[final] > min(loss.values()) + HOPELESS:
                    break
        _, own_loss = self.counts.best_size(self.search.curve(self.point))
        return pd.Series(loss).sort_index() - min(own_loss, *loss.values())

    def _amounts_to_come(self, total: float) -> Array:
        """The logs of the cases still to come that a profile tries, in rising order."""
        wide = np.log(total) + np.linspace(np.log(1e-3), REACH, 29)
        near = self.point[1] + np.linspace(-0.6, 0.6, 7)
        few = np.arange(np.log(total * 1e-3), 0, -1.5)  # down to a case or so
        grid = np.unique(np.concatenate([wide, near, few]))
        return grid[grid <= np.log(total) + REACH]

    def _refit_holding(self, point: Array, to_come: float, size: float) -> Array:
        """The likeliest point with e^to_come cases still to come."""
        free = [0, 2, 3]
        bounds = self.search.lower[free], self.search.upper[free]

        def whole(rows: Array) -> Array:
            points = np.full((len(rows), 4), to_come)
            points[:, free] = rows
            return points

        def misses(rows: Array) -> Array:
            return self.counts.misses(self.search, whole(rows), size)

        residuals, jacobian = for_scipy(misses, *bounds)
        start = point[free].clip(*bounds)  # a fit's point is rounded, maybe past a bound
        best = least_squares(residuals, start, jacobian, bounds, ftol=1e-6, max_nfev=60)
        return whole(best.x[None])[0]

    @checked(horizon=WHOLE_DAYS, rng=RNG)
    def bootstrap(self, horizon: int, rng: np.random.Generator, replicates: int = 200) -> Array:
        """Future daily counts, (replicates, horizon): redraw the past, refit, draw the future."""
        past = self.counts.t
        means = self.counts.means(self.search.curve(self.point))
        redrawn = draw_counts(np.tile(means, (replicates, 1)), self.size, rng)
        aims = rng.uniform(0, REACH, replicates)

        def misses(rows: Array, which: np.ndarray) -> Array:
            counts = Counts(past, redrawn[which])
            return _pulled_misses(counts, self.search, rows, self.size, aims[which])

        starts = np.tile(_unbounded(self.search, self.point), (replicates, 1))
        points = _bounded(self.search, descend_together(misses, starts))
        totals = self.search.totals(points, past[-1] + np.arange(horizon + 1))
        return draw_counts(_daily(totals)[:, 1:], self.size, rng)


def draw_counts(means: Array, size: float, rng: np.random.Generator) -> Array:
    """Negative binomial counts around `means`.

    They are drawn by quantile, so that a last-digit change in a mean can't shift the random stream.
    """
    return nbinom.ppf(rng.random(means.shape), size, size / (size + means))


def _unbounded(search: Search, point: Array) -> Array:
    """A start for an optimiser that has no bounds, and moves ln(alpha) in place of alpha."""
    so_far, to_come, rate, alpha = point
    return np.array([so_far, min(to_come, search.size + 6), rate, np.log(max(alpha, 0.05))])


def _bounded(search: Search, rows: Array) -> Array:
    """The points of `search` that such an optimiser's `rows` stand for."""
    points = rows.copy()
    points[:, 3] = np.exp(np.minimum(rows[:, 3], 9))
    return np.minimum(np.maximum(points, search.lower), search.upper)


def _pulled_misses(
    counts: Counts, search: Search, rows: Array, size: float, aim: Array | float
) -> Array:
    """Residuals, with a faint pull towards alpha = 1 and e^aim totals still to come.

    Early on, many curves fit equally well, and rounding error would choose among them. The pull
    settles such ties. The bootstrap aims it at random, so that a tie widens the band.
    """
    size_pull = np.arcsinh(rows[:, 1] - search.size - aim) / 10
    shape_pull = rows[:, 3] / 10
    deviance = counts.misses(search, _bounded(search, rows), size)
    return np.column_stack([deviance, size_pull, shape_pull])


def _settle(counts: Counts, search: Search, start: Array, size: float) -> Array:
    """Refit from a good start, with the pull aimed at the middle of the sizes that we search."""
    pulled = partial(_pulled_misses, counts, search, size=size, aim=REACH / 2)
    residuals, jacobian = for_scipy(pulled, -np.inf, np.inf)
    until = {"ftol": 1e-11, "xtol": 1e-9, "maxfev": 200}
    # Without full_output, it warns when it runs out of steps.
    best, *_ = leastsq(
        residuals, _unbounded(search, start), (), jacobian, full_output=True, **until
    )
    return _bounded(search, best[None])[0]


@checked(cumulative=[totals, noted(daily)])
def fit(cumulative: pd.Series) -> Fit:
    """Maximum likelihood for a daily series of cumulative counts, whose first day is t = 0."""
    y = cumulative.to_numpy(float)
    take_off = int(np.argmax(y >= TAKE_OFF * y[-1]))
    first = min(take_off, max(len(y) - FEWEST_DAYS, 0))
    counts = Counts(np.arange(first, len(y), dtype=float), np.diff(y[first:], prepend=0))
    if len(y) < 2 or y[-1] <= 0 or counts.new.min() < 0:
        raise InputError(
            "cumulative must have some days of cases, and totals that never fall. "
            "wabah.read_cases mends a total that was corrected."
        )
    search = Search(counts.t, y[-1])
    point = search.minimise(lambda points: counts.misses(search, points, size=5.0), tries=2)
    for _ in range(3):
        size = float(f"{counts.best_size(search.curve(point))[0]:.3g}")
        point = _settle(counts, search, point, size)
    return Fit(counts, search, point.round(3), size)


def final_count_profile(cumulative: pd.Series) -> pd.Series:
    """`fit(cumulative).profile()`, remembered: a notebook and its audit ask for the same ones."""
    return _profile(tuple(cumulative)).copy()


@lru_cache(maxsize=32)
def _profile(cumulative: tuple[float, ...]) -> pd.Series:
    return fit(pd.Series(cumulative)).profile()


@checked(profile=[series, PROFILE])
def interval(profile: pd.Series) -> tuple[float, float]:
    """The 95% interval of the final count. Its top is infinite where the data set no bound."""
    K = np.log(profile.index.to_numpy(float))
    root = np.sqrt(profile.to_numpy(float))
    inside = np.flatnonzero(profile <= CUTOFF)

    def edge(inner: int, outer: int) -> float:
        return float(np.exp(np.interp(np.sqrt(CUTOFF), root[[inner, outer]], K[[inner, outer]])))

    low = edge(inside[0], max(inside[0] - 1, 0))
    if inside[-1] == len(K) - 1:
        return low, np.inf
    return low, edge(inside[-1], inside[-1] + 1)


def _quantiles(draws: Array, levels: Array) -> Array:
    """To two significant digits, which is all that a few hundred replicates can support."""
    return np.vectorize(lambda q: float(f"{q:.2g}"))(np.quantile(draws, levels, axis=0))


@checked(cumulative=[totals, daily], horizon=WHOLE_DAYS, rng=RNG)
def forecast(cumulative: pd.Series, horizon: int, rng: np.random.Generator) -> pd.DataFrame:
    """The median and the 95% band of the cumulative count on each of the next days."""
    further = fit(cumulative).bootstrap(horizon, rng).cumsum(axis=1)
    last = cumulative.index[-1]
    numbered = pd.api.types.is_number(last)  # and not dated
    days = last + np.arange(horizon + 1) if numbered else pd.date_range(last, periods=horizon + 1)
    bands = cumulative.iloc[-1] + _quantiles(further, np.array([0.5, 0.025, 0.975])).T
    return pd.DataFrame(bands, days[1:], ["median", "lower", "upper"])


def naive_quantiles(cumulative: pd.Series, horizon: int, span: int | None = None) -> Array:
    """Last week's pace, kept up; as uncertain, either way, as that rule was in the last 8 weeks.

    It forecasts the cases of the next `horizon` days, or of only the last `span` of them.
    """
    span = span or horizon
    guess = cumulative.diff(7) * span / 7 + 1
    errors = np.log((cumulative.diff(span) + 1) / guess.shift(horizon)).dropna().iloc[-56:]
    factors = np.exp(np.quantile(np.concatenate([errors, -errors]), LEVELS))
    return np.maximum(guess.iloc[-1] * factors - 1, 0)


def weighted_interval_score(quantiles: Array, truth: float) -> float:
    """The score of Bracher et al. (2021), as twice the mean pinball loss at `LEVELS`."""
    return float(2 * np.mean(((truth < quantiles) - LEVELS) * (quantiles - truth)))


@checked(cumulative=[totals, daily], horizon=WHOLE_DAYS, rng=RNG)
def backtest(
    cumulative: pd.Series,
    origins: Iterable[pd.Timestamp],
    horizon: int,
    rng: np.random.Generator,
    span: int | None = None,
    rivals: Mapping[str, Callable[[pd.Series], Array]] | None = None,
) -> pd.DataFrame:
    """From each origin, forecast the cases of the next `horizon` days from the past alone.

    With `span`, only the last so many of those days count. Each of the `rivals` turns the past
    into quantiles at `LEVELS`; where it declines with an `InputError`, it has no row.
    """
    span = Rule(int, 1, horizon).check("span", span or horizon)
    truths = cumulative.diff(span).shift(-horizon)
    rows = []
    for origin in origins if pd.api.types.is_list_like(origins) else [origins]:
        past = cumulative.iloc[:0]
        with suppress(TypeError):  # a number for a date
            past = cumulative.loc[:origin]
        if not horizon + 7 < len(past) <= len(cumulative) - horizon:
            raise InputError(
                f"origins has {origin}. Give days of cumulative that have {horizon} days of counts "
                f"after them, and {horizon + 7} before."
            )
        truth = truths.iloc[len(past) - 1]
        futures = fit(past).bootstrap(horizon, rng, replicates=100)
        forecasts = {
            "Richards": _quantiles(futures[:, -span:].sum(axis=1), LEVELS),
            "naive": naive_quantiles(past, horizon, span),
        }
        for name, rival in (rivals or {}).items():
            with suppress(InputError):
                forecasts[name] = rival(past)
        for method, q in forecasts.items():
            score = weighted_interval_score(q, truth)
            rows.append((method, origin, q[3], q[0], q[-1], score, q[0] <= truth <= q[-1]))
    columns = ["method", "origin", "median", "lower", "upper", "WIS", "covered"]
    return pd.DataFrame(rows, columns=columns).set_index(["method", "origin"]).sort_index()
