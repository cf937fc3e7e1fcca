"""The renewal model's density: how well some infections and Rt explain the reports.

The unknowns are x = log infections and rho = log Rt, on each day and on a lead-in before the first.
Four things tie them down:

1. Reports: each is negative binomial around its weekday's factor times the infections, delayed.
2. Renewal: x is near rho + log(earlier infections, weighted by the serial interval), as a Poisson
   count is.
3. The walk: rho's daily steps are Student's t, so Rt mostly drifts and sometimes jumps.
4. The start: the lead-in's first x lie near a line, and its first rho is near 0.

The unknowns are interleaved, as z = (x_0, rho_0, x_1, rho_1, ...). That makes the normal equations
banded, so the cost is linear in the days.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from wabah.core.arrays import Array
from wabah.reporting.reports import WEEK, Reports
from wabah.rt.renewal.banded import Factor, Kernel, ahead

X, RHO = 0, 1  # the places of a day's two unknowns
FREEDOM = 3  # of Student's t
STEPS = 0.01 * 2.0 ** np.arange(6)  # the scales of rho's daily step that are weighed
STEPS_INTERVAL = 5.2  # days; with a longer one, the same change of growth is a larger step of rho
IMPORTED = 0.01  # infections a day, so that an outbreak can begin again
SLACK = 0.01  # of the renewal equation, on top of Poisson noise
BEND, SLOPE = 0.01, 0.3  # prior SDs of the line that the lead-in's x lie near
LEVEL = 3.0  # prior SD of the first rho
LEAST_MEAN = 1e-3  # of a report, so that no count is impossible
RIDGE = 1e-6  # keeps the equations solvable on days that nothing speaks of
FIRST_SIZE = 8.0  # of the negative binomial, until it is fitted


class Model:
    """The posterior density of z, given the `weekdays`' factors and the reports' `size`."""

    def __init__(self, reports: Reports, days: int, interval: Array, delay: Array) -> None:
        self.lead = len(delay) + 2 * len(interval)
        self.days = self.lead + days
        self.at = reports.day + self.lead
        self.weekday = self.at % WEEK
        self.span = reports.span
        self.count = reports.count
        self.interval = Kernel(interval)
        self.delay = Kernel(delay)
        # A report that covers several days has a kernel of its own: the delay, summed over them.
        self.groups = [
            (Kernel(np.convolve(delay, np.ones(span))), np.flatnonzero(self.span == span))
            for span in np.unique(self.span)
        ]
        self.lags = max(3, len(interval), *(kernel.width for kernel, _ in self.groups))
        self.weekdays = np.ones(WEEK)
        self.size = FIRST_SIZE
        mean_interval = float(interval @ np.arange(len(interval)))
        self.steps = STEPS * max(1.0, round(mean_interval / STEPS_INTERVAL, 1))

        without_past = slice(len(interval))  # these days have nothing to renew
        middles = reports.day - (reports.span - 1) / 2
        infections = self._rough_infections(np.interp(np.arange(days), middles, reports.rates))
        rho = np.log(infections / self._infectious(infections))
        rho[without_past] = 0
        self.start = np.column_stack([np.log(infections), rho]).ravel()
        self.precision = 1 / (1 / (infections + 1) + SLACK**2)  # of the renewal equation
        self.precision[without_past] = 0
        self.line_days = len(interval) + 2
        self.line_prior = _line_prior(self.line_days)

    def _rough_infections(self, reported: Array) -> Array:
        """A first guess: the reports, smoothed, and moved back by the mean delay."""
        smooth = np.pad(gaussian_filter1d(reported, sigma=4), (self.lead, 0), "edge")
        mean_delay = self.delay.weights @ np.arange(self.delay.width)
        days = np.arange(self.days)
        above_zero = np.interp(days + mean_delay, days, smooth) + 0.05
        return np.exp(gaussian_filter1d(np.log(above_zero), sigma=2))

    def _infectious(self, infections: Array) -> Array:
        """The infections that each day would have at Rt = 1."""
        return self.interval.forward(infections) + IMPORTED

    def means(self, z: Array) -> Array:
        """The expected count of each report."""
        totals = np.zeros(self.days + 1)
        totals[1:] = self.delay.forward(np.exp(z[X::2])).cumsum()
        covered = totals[self.at + 1] - totals[self.at + 1 - self.span]
        return self.weekdays[self.weekday] * covered + LEAST_MEAN

    def misfit(self, z: Array, step: float) -> float:
        """Minus the log density, except for the terms that depend on the size alone."""
        x, rho = z[X::2], z[RHO::2]
        mean = self.means(z)
        size = self.size * self.span
        reports = self.count * np.log1p(size / mean) + size * np.log1p(mean / size)
        gap = x - rho - np.log(self._infectious(np.exp(x)))
        renewal = self.precision @ gap**2
        walk = (FREEDOM + 1) / 2 * np.log1p((np.diff(rho) / step) ** 2 / FREEDOM) + np.log(step)
        line = x[: self.line_days] - x[0]
        start = line @ self.line_prior @ line + (rho[0] / LEVEL) ** 2
        return float(reports.sum() + walk.sum() + (renewal + start) / 2)

    def normal_equations(self, z: Array, step: float) -> tuple[Factor, Array]:
        """Gauss and Newton's stand-in for the Hessian of `misfit`, factored, and its gradient.

        `band[day, unknown, k]` ties that unknown to the one that stands k places later in z.
        """
        band = np.zeros((self.days, 2, 2 * self.lags))
        gradient = np.zeros((self.days, 2))
        self._add_reports_and_renewal(z, band, gradient)
        self._add_walk(z, step, band, gradient)
        self._add_start(z, band, gradient)
        band[:, X, 0] += RIDGE
        return Factor(band.reshape(-1, 2 * self.lags)), gradient.ravel()

    def _report_derivatives(self, z: Array) -> tuple[Array, Array]:
        """The slope and the band of curvature of the reports' misfit, by each day's infections."""
        mean = self.means(z)
        size = self.size * self.span
        factor = self.weekdays[self.weekday]
        share = size / (size + mean)
        report_slope = share * (1 - self.count / mean) * factor
        report_curvature = share * (self.count + size) / (size + mean) / mean * factor**2

        slope = np.zeros(self.days)
        curvature = np.zeros((self.days, self.lags))
        for kernel, rows in self.groups:
            days = self.at[rows]  # each report's value goes on its day, and 0 on the others
            slope += kernel.backward(np.bincount(days, report_slope[rows], self.days).astype(float))
            daily_curvature = np.bincount(days, report_curvature[rows], self.days).astype(float)
            curvature[:, : kernel.width] += kernel.gram(daily_curvature)
        return slope, curvature

    def _add_reports_and_renewal(self, z: Array, band: Array, gradient: Array) -> None:
        x, rho = z[X::2], z[RHO::2]
        infections = np.exp(x)
        infectious = self._infectious(infections)
        lags = self.interval.width
        pull = self.precision * (x - rho - np.log(infectious))

        # A day's infections count in later reports, and in the infectious of later days.
        slope, curvature = self._report_derivatives(z)
        slope -= self.interval.backward(pull / infectious)
        curvature[:, :lags] += self.interval.gram(self.precision / infectious**2)
        # So far that is by the infections. The chain rule makes it by their logs.
        curvature *= infections[:, None] * ahead(infections, self.lags)

        # The renewal equation ties x to each later day's rho, and oppositely to that day's x.
        later_precision = ahead(self.precision / infectious, lags)
        with_rho = infections[:, None] * self.interval.weights * later_precision
        with_rho[:, 0] = -self.precision
        curvature[:, :lags] -= with_rho

        band[:, X, ::2] = curvature
        band[:, X, 1 : 2 * lags : 2] = with_rho
        band[:, RHO, 0] = self.precision
        gradient[:, X] = slope * infections + pull
        gradient[:, RHO] = -pull

    def _add_walk(self, z: Array, step: float, band: Array, gradient: Array) -> None:
        steps = np.diff(z[RHO::2])
        stiffness = (FREEDOM + 1) / (FREEDOM * step**2 + steps**2)
        band[:, RHO, 0] += np.convolve(stiffness, [1, 1])
        band[:-1, RHO, 2] = -stiffness
        gradient[:, RHO] += np.convolve(stiffness * steps, [-1, 1])

    def _add_start(self, z: Array, band: Array, gradient: Array) -> None:
        x, rho = z[X::2], z[RHO::2]
        for lag in range(3):
            band[: self.line_days - lag, X, 2 * lag] += self.line_prior.diagonal(lag)
        gradient[: self.line_days, X] += self.line_prior @ x[: self.line_days]
        band[0, RHO, 0] += LEVEL**-2
        gradient[0, RHO] += rho[0] / LEVEL**2


def _line_prior(days: int) -> Array:
    """The precision matrix of values that hardly bend, and whose slope is moderate."""
    bends = np.diff(np.eye(days), 2, axis=0) / BEND
    prior = bends.T @ bends
    prior[:2, :2] += np.array([[1, -1], [-1, 1]]) / SLOPE**2
    return prior
