"""`public.pasuruan`, which no notebook needs."""

import csv
import re

import pandas as pd

from wabah.cases.reader import series
from wabah.cases.sources import fetch
from wabah.core.notes import collected


def pasuruan() -> pd.DataFrame:
    """Kota Pasuruan to 1 August 2020, after which the dump holds placeholders. No SQL is run."""
    dump = fetch("east_java_cities.sql").read_text(encoding="utf-8")

    def rows(table: str) -> pd.DataFrame:
        found = re.findall(rf"\.{table} VALUES \(('KOTA PASURUAN'.*)\);", dump)
        return pd.DataFrame(csv.reader(found, quotechar="'", skipinitialspace=True))

    names = {20: "confirmed", 21: "recovered", 22: "deaths"}
    days = rows("raw_covid_data")
    counts = (
        days[list(names)].rename(columns=names).astype(float).set_index(pd.to_datetime(days[1]))
    )
    counts = counts.sort_index().loc[:"2020-08-01"]
    with collected():  # its faults are known
        cases = series.tidy(counts, {role: role for role in counts.columns}, cumulative=True)
    cases.attrs = {"region": "Kota Pasuruan", "population": int(rows("kabko")[2].item())}
    return cases
