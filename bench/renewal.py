"""The renewal model against its rivals, on outbreaks whose Rt is known by day of infection."""

import json
import resource
import subprocess
import sys
import warnings
from itertools import product
from typing import Any

import branching
import numpy as np
import pandas as pd
from measure import SEED, peak_megabytes, show, target, timed

import wabah
from wabah.cases import public
from wabah.core import paths
from wabah.rt import scores

GENERATION, DELAY, RUNS = (5.2, 2.8), (7, 3.5), 6
SCHEDULES = {  # the model's constants were chosen on other schedules, with another seed
    "steps": {27: 1.3, 29: 0.75, 62: 0.75, 64: 1.25, 104: 1.25, 106: 0.9},
    "waves": {5: 1.1, 25: 1.35, 55: 0.75, 85: 1.3, 115: 0.8, 145: 1.2},
}
SIZES = {"small": 20, "large": 400}  # infections a day at first
KINDS = ["delayed", "messy", "weekly", "backlogs", "a quarter off"]
METHODS = ["renewal", "epyestim", "Cori, shifted", "Cori", "smoother"]
OF_THE_DATA = ".*counts as reported"  # warnings that are no failure of the fit


def outbreaks() -> list[dict[str, Any]]:
    """Each outbreak with its truth, and the interval and delay that the methods are told."""
    rng, found = np.random.default_rng(SEED), []
    for kind, size, name, run in product(KINDS, SIZES, SCHEDULES, range(RUNS)):
        truth, off = scores.schedule(SCHEDULES[name]), kind == "a quarter off"
        reporting = "messy" if off else kind
        cases = branching.outbreak(truth, SIZES[size], rng, GENERATION, DELAY, reporting)
        wrong = (0.75, 1.25) if off else (1, 1)
        interval = np.multiply(GENERATION, wrong[run % 2])
        delay = np.multiply(DELAY, wrong[run // 2 % 2])
        found.append(
            {
                "labels": {"reports": kind, "size": size, "schedule": name},
                "truth": truth,
                "cases": cases,
                "filled": cases.interpolate().fillna(0).round(),  # the rivals need every day
                "interval": wabah.gamma_days(*interval, same_day=False),
                "delay": wabah.gamma_days(*delay),
            }
        )
    return found


def epyestim(cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The rival's answers, from its own environment."""
    jobs = [
        {"new": np.diff(case["filled"].confirmed, prepend=0).tolist()}
        | {name: case[name].tolist() for name in ("interval", "delay")}
        for case in cases
    ]
    command = [paths.BUILD / "rival/bin/python", "-I", paths.ROOT / "bench/rival.py"]
    return json.loads(subprocess.check_output(command, input=json.dumps(jobs), text=True))


def estimates(case: dict[str, Any], rival: dict[str, Any]) -> tuple[float, dict[str, pd.DataFrame]]:
    """Our seconds, and every method's answer."""
    interval, delay, filled = case["interval"], case["delay"], case["filled"]
    warnings.filterwarnings("ignore", OF_THE_DATA)
    seconds, ours = timed(
        lambda: wabah.estimate_rt(case["cases"], "renewal", serial_interval=interval, delay=delay)
    )
    cori = wabah.estimate_rt(filled, "cori", serial_interval=interval)
    days, late = (weights @ np.arange(len(weights)) for weights in (interval, delay))
    smoother = wabah.estimate_rt(filled, "smoother", infectious_days=days)
    found = [ours, pd.DataFrame(rival, filled.index), cori.shift(-3 - round(late)), cori, smoother]
    return seconds, dict(zip(METHODS, found, strict=True))


def accuracy() -> None:
    """Score every method on the days after the 14th on which all of them speak."""
    if sys.version_info[:2] != (3, 11):
        print("Left out: the renewal scores. epyestim needs make bench PYTHON=python3.11.\n")
        return
    cases, rows, speeds = outbreaks(), [], []
    for case, rival in zip(cases, epyestim(cases), strict=True):
        seconds, found = estimates(case, rival)
        speeds.append((rival["seconds"], seconds))
        truth = case["truth"]
        scored = np.all([rt.rt.notna() for rt in found.values()], axis=0)
        scored[: scores.WARM_UP] = False
        for method, rt in found.items():
            held = 100 * ((rt.lower <= truth) & (truth <= rt.upper))
            error = (rt.rt - truth).abs()
            row = {"method": method, "error": error[scored].mean(), "covered": held[scored].mean()}
            last = {"last error": error.iloc[-1], "last covered": held.iloc[-1]}
            rows.append(case["labels"] | row | last)
    board = pd.DataFrame(rows)

    def table(by: list[str], error: str = "error", covered: str = "covered") -> pd.DataFrame:
        means = board.groupby([*by, "method"], sort=False)[[error, covered]].mean().dropna()
        cells = means[error].map("{:.3f}".format) + means[covered].map(" ({:.0f}%)".format)
        return cells.unstack().reindex(means.index.droplevel(-1).unique(), columns=METHODS)

    show(table(["reports", "size"]))
    show(table(["schedule"]))
    show(table(["reports"], "last error", "last covered").dropna(axis=1))
    means = board.groupby(["reports", "method"]).mean(numeric_only=True)
    ours = means.loc["messy", "renewal"]
    for rival, most in [("Cori, shifted", 0.65), ("epyestim", 0.85)]:
        share = ours.error / means.error["messy", rival]
        target(f"renewal: error / that of {rival}, messy", share, high=most)
    target("renewal: coverage (%), messy", ours.covered, 90, 98)
    target("renewal: coverage (%) on the last day, messy", ours["last covered"], low=85)
    target("renewal: coverage (%), weekly totals", means.covered["weekly", "renewal"], low=85)
    theirs, mine = np.mean(speeds, axis=0)
    target(f"150 days: epyestim's time ({theirs:.1f} s) / ours ({mine:.2f} s)", theirs / mine, 5)


def speed() -> None:
    """500 regions of 1,000 messy days, one after another; and the provinces, for failures."""
    rng, delay = np.random.default_rng(SEED), wabah.gamma_days(*DELAY)

    warnings.filterwarnings("ignore", OF_THE_DATA)

    def seconds(count: int, days: int) -> float:
        truth = np.exp(0.2 * np.sin(np.arange(days) / 12))
        series = [branching.outbreak(truth, 2000, rng, GENERATION, DELAY) for _ in range(count)]
        return timed(lambda: [wabah.estimate_rt(c, "renewal", delay=delay) for c in series])[0]

    taken = seconds(500, 1000)
    target("renewal, 500 regions of 1,000 days (s)", taken, high=120)
    target("the same, memory (MB)", peak_megabytes(resource.RUSAGE_SELF), high=1000)
    target("renewal, time for 10,000 days / for 1,000", seconds(10, 10_000) / taken * 50, high=12)
    with warnings.catch_warnings(record=True) as failures:
        warnings.simplefilter("always")
        warnings.filterwarnings("ignore", OF_THE_DATA)
        for cases in public.provinces().values():
            wabah.estimate_rt(cases, "renewal", delay=delay)
    target("renewal, failures on the 34 provinces", len(failures), high=0)
