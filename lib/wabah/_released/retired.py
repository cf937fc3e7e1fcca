"""What a release offered, and today's code does not use."""

import csv
import re
from dataclasses import make_dataclass

import pandas as pd

from wabah.cases import public
from wabah.cases.reader import series
from wabah.cases.sources import fetch
from wabah.core import counts
from wabah.core.arrays import Array
from wabah.core.notes import collected
from wabah.show.text import day, number

FIELDS = "name cases history population donors salatiga own published simulated notes"
Inputs = make_dataclass("Inputs", FIELDS.split(), frozen=True)


def update(state: Array, covariance: Array, observed: Array, variances: Array) -> None:
    """A Kalman filter's update for direct observations of the first states, in place."""
    for i, variance in enumerate(variances):
        gain = covariance[:, i] / (covariance[i, i] + variance)
        state += gain * (observed[i] - state[i])
        covariance -= gain[:, None] * covariance[i]


def pasuruan() -> pd.DataFrame:
    """Kota Pasuruan to 1 August 2020, after which the dump holds placeholders. No SQL is run."""
    dump = fetch("east_java_cities.sql").read_text(encoding="utf-8")

    def rows(table: str) -> pd.DataFrame:
        found = re.findall(rf"\.{table} VALUES \(('KOTA PASURUAN'.*)\);", dump)
        return pd.DataFrame(csv.reader(found, quotechar="'", skipinitialspace=True))

    names = {20: "confirmed", 21: "recovered", 22: "deaths"}
    days = rows("raw_covid_data")
    totals = days[list(names)].rename(columns=names).astype(float)
    totals = totals.set_index(pd.to_datetime(days[1])).sort_index().loc[:"2020-08-01"]
    with collected():  # its faults are known
        cases = series.tidy(totals, {role: role for role in totals.columns}, cumulative=True)
    cases.attrs = {"region": "Kota Pasuruan", "population": int(rows("kabko")[2].item())}
    return cases


def jakarta_intake() -> pd.DataFrame:
    """Jakarta's confirmed and probable cases as one total, counting each on the day it was added.

    On 3 and 18 April hundreds were entered as probable and as cleared at once. On 19 June the
    total rose by 2,022, and its two parts by 53. That is bookkeeping, so those three days get the
    median of the week around them.
    """
    rows = public.jakarta_monitoring()
    new = rows.ever_probable.diff().fillna(rows.ever_probable)
    entered = new.index.isin(pd.to_datetime(["2020-04-03", "2020-04-18", "2020-06-19"]))
    new = new.mask(entered, new.rolling(7, center=True).median())
    return counts.never_falling(rows.confirmed + new.cumsum()).to_frame("confirmed")


def iran_intervals() -> pd.DataFrame:
    """Iran's 95% interval on 12 March, and before its double report."""
    from wabah import richards_forecast  # these two are slow to import
    from wabah.papers.richards.hindsight import iran

    it = iran()
    rows = {}
    for last in (it.last_known, it.reported.index[-2]):
        known = it.reported[:last]
        edges = richards_forecast.interval(richards_forecast.final_count_profile(known))
        low, high = (number(edge, 2) for edge in edges)
        rows[day(last)] = {"cases so far": known.iloc[-1], "lowest": low, "highest": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("counts up to")
