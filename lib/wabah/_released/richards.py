"""What only copies of the released Richards notebooks need."""

import pandas as pd

from wabah import richards_forecast
from wabah.papers.richards.hindsight import iran
from wabah.show.text import day, number


def iran_intervals() -> pd.DataFrame:
    """Iran's 95% interval on 12 March, and before its double report."""
    it = iran()
    rows = {}
    for last in (it.last_known, it.reported.index[-2]):
        known = it.reported[:last]
        edges = richards_forecast.interval(richards_forecast.final_count_profile(known))
        low, high = (number(edge, 2) for edge in edges)
        rows[day(last)] = {"cases so far": known.iloc[-1], "lowest": low, "highest": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("counts up to")
