"""`make bench`: the scores and the speed targets, as Markdown for the docs.

Name some of the benchmarks to run only those.
"""

import sys

import commands
import filters
import forecast
import reader
import renewal
import steady
import trend
import waves
from measure import TARGETS

from wabah.show.text import markdown_table

BENCHMARKS = {  # those that measure memory come before any that would raise it
    "reproduce": commands.reproduce,
    "report": commands.report,
    "renewal-speed": renewal.speed,
    "smoother-speed": filters.smoother_and_reader,
    "renewal": renewal.accuracy,
    "waves": waves.accuracy,
    "steady": steady.accuracy,
    "trend": trend.accuracy,
    "forecast": forecast.accuracy,
    "reader": reader.accuracy,
    "filterpy": filters.against_filterpy,
    "filters": filters.accuracy,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {unknown.pop()!r}. Choose from {', '.join(BENCHMARKS)}.")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"Running {name} ...", file=sys.stderr, flush=True)
        BENCHMARKS[name]()
    print(markdown_table(TARGETS))
