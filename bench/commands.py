"""The commands, timed as a user would run them. They need the public files."""

import resource
import subprocess
import sys
import tempfile

import numpy as np
from measure import peak_megabytes, target, timed

from wabah.cases.sources import fetch
from wabah.core import paths


def seconds(*command: object, cwd: object = paths.ROOT) -> float:
    """How long a command takes; NaN if it fails."""
    words = list(map(str, command))
    taken, done = timed(lambda: subprocess.run(words, cwd=str(cwd), capture_output=True))
    return np.nan if done.returncode else taken


def reproduce() -> None:
    """`make reproduce`, beside the first release's in the same environment."""
    make = "make", "reproduce", "STRICT=1", f"PYTHON={sys.executable}"
    now = seconds(*make)
    target(
        "make reproduce, its largest notebook (MB)",
        peak_megabytes(resource.RUSAGE_CHILDREN),
        high=1000,
    )
    with tempfile.TemporaryDirectory() as folder:
        seconds(
            "sh", "-c", 'git archive 8e36a1a | tar -x -C "$0" && cp -R data/raw "$0/data"', folder
        )
        then = seconds(*make, cwd=folder)
    target(f"make reproduce ({now:.0f} s) / that of 8e36a1a ({then:.0f} s)", now / then, high=1)


def report() -> None:
    """`wabah report`, from the start of Python to the written page."""
    with tempfile.TemporaryDirectory() as folder:
        command = sys.executable, "-m", "wabah", "report", fetch("provinces.csv"), "--out", folder
        target("wabah report, one province (s)", seconds(*command, "--region", "Bali"), high=5)
        target("wabah report, the 34 provinces and the nation (s)", seconds(*command), high=30)
