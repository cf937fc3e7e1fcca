"""The estimators built on the SPIR model, on its own outbreaks; and their speed."""

import resource
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from filterpy.kalman import ExtendedKalmanFilter
from measure import SEED, peak_megabytes, show, target, timed

import wabah
from wabah import spir
from wabah.core.arrays import Array
from wabah.rt import scores, simulate

RUNS = 40


def accuracy() -> None:
    """Score every estimator against the truth."""
    board = scores.scoreboard(np.random.default_rng(SEED), RUNS)
    overall = scores.summary(board, ["dynamics", "reporting"])
    cells = overall.error.map("{:.3f}".format) + overall["coverage (%)"].map(" ({:.0f}%)".format)
    show(cells.unstack(sort=False))
    show(scores.rounded(overall))
    ours = board.query(
        "dynamics == 'SPIR' and reporting == 'clean' and method in ['kalman', 'smoother']"
    )
    show(scores.rounded(scores.summary(ours, ["size", "schedule"])))
    for method, most in [("kalman", 0.75), ("smoother", 0.6)]:
        clean, messy = (overall.loc["SPIR", kind, method] for kind in ("clean", "messy"))
        target(f"{method}: error / ekf's, clean SPIR", clean["error / ekf's"], high=most)
        target(f"{method}: coverage (%), clean SPIR", clean["coverage (%)"], 90, 98)
        target(f"{method}: coverage (%), messy SPIR", messy["coverage (%)"], low=85)


class Reference(ExtendedKalmanFilter):
    """filterpy's filter on the same model, one run at a time."""

    def __init__(self, m: spir.Parameters) -> None:
        super().__init__(dim_x=5, dim_z=4)
        self.model, self.x = m, np.array([m.N - 2, 1, 1, 0, 1.0])
        self.P, self.Q, self.R = 1e6 * np.eye(5), spir.Q_F, np.diag(spir.R_F)

    def predict_x(self, u: int = 0) -> None:
        """The model's step, and its Jacobian for the covariance."""
        self.F, self.x = spir.jacobian(self.x, self.model), spir.step(self.x, self.model)

    def through(self, observed: Array, updates: int) -> Array:
        """The state after so many updates."""
        H, times = np.eye(4, 5), np.arange(1, updates + 1) / spir.STEPS_PER_DAY
        days = np.arange(len(observed))
        for z in np.transpose([np.interp(times, days, column) for column in observed.T]):
            self.predict()
            self.update(z, lambda _: H, lambda x: x[:4])
            self.x[4] = max(self.x[4], 0)
        return self.x


def against_filterpy(days: int = 98) -> None:
    """34 regions at three infectious times, for as many days as the paper has."""
    truth, N = scores.schedule(scores.SCHEDULES["gradual"], days), 5e6
    regions = simulate.outbreaks(
        truth, spir.Parameters(N), np.random.default_rng(SEED), 50, 50, runs=34
    )
    observed = np.repeat(np.stack([spir.compartments(r, N) for r in regions], axis=-1), 3, axis=-1)
    T_i, updates = np.tile([6.12, 12, 17.88], 34), int(spir.daily_readings(days)[-1])
    batch = spir.Parameters(N, infectious_days=T_i)
    ours, [state] = timed(lambda: spir.extended_kalman_filter(observed, batch, [updates]))
    filters = [Reference(spir.Parameters(N, infectious_days=T)) for T in T_i]
    theirs, states = timed(
        lambda: [f.through(observed[..., i], updates) for i, f in enumerate(filters)]
    )
    target(
        f"102 runs: filterpy's time ({theirs:.0f} s) / ours ({ours:.1f} s)", theirs / ours, low=15
    )
    difference = np.abs(state.T - states) / np.maximum(np.abs(states), 1)
    target("102 runs: largest difference from filterpy", difference.max(), high=1e-6)


def smoother_and_reader() -> None:
    """500 regions of 1,000 days, smoothed one by one, and read from one file."""
    rng, m = np.random.default_rng(SEED), spir.Parameters(1e9)

    def regions(count: int, days: int) -> list[pd.DataFrame]:
        return simulate.outbreaks(1 + 0.3 * np.sin(np.arange(days) / 20), m, rng, 3000, runs=count)

    def seconds(series: list[pd.DataFrame]) -> float:
        return timed(lambda: [wabah.estimate_rt(cases, "smoother") for cases in series])[0]

    many = regions(500, 1000)
    target("smoother, 500 regions of 1,000 days (s)", seconds(many), high=60)
    target("the same, memory (MB)", peak_megabytes(resource.RUSAGE_SELF), high=1000)
    ratio = seconds(regions(20, 10_000)) / seconds(many[:20])
    target("smoother, time for 10,000 days / for 1,000", ratio, high=12)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "regions.csv"
        named = {f"Region {i}": cases.astype(int) for i, cases in enumerate(many)}
        pd.concat(named, names=["region"]).to_csv(path)
        taken = timed(lambda: wabah.read_cases(path, "Region 250"))[0]
    target("read_cases, a CSV of 500 regions by 1,000 days (s)", taken, high=5)
