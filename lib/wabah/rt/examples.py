"""The simulated outbreaks in `data/examples/`, which double as templates for a user's file."""

import numpy as np
import pandas as pd

from wabah import spir
from wabah.rt.scores import schedule
from wabah.rt.simulate import outbreaks


def files() -> dict[str, str]:
    """The text of each example, by file name."""
    rng, m = np.random.default_rng(1), spir.Parameters(N=5e6)

    def outbreak(
        knots: dict[int, float], infected: int, probable: int = 0, later: int = 0
    ) -> pd.DataFrame:
        first_day = str(np.datetime64("2020-03-02") + later)
        rt = schedule(knots, 120 - later)
        return outbreaks(rt, m, rng, infected, probable, first_day=first_day)[0].astype(int)

    province = outbreak({30: 2.4, 50: 1.1, 75: 0.7, 100: 0.9}, infected=20, probable=40)
    province.insert(0, "region", "Example Province")

    town = outbreak({30: 1.7, 70: 0.8, 110: 1.2}, infected=8).drop(columns="probable")
    town.columns = ["positif", "sembuh", "meninggal"]
    town.insert(0, "wilayah", "Kota Contoh")

    shapes = {"A": (4, 40), "B": (3, 70), "C": (3.5, 55), "D": (4.5, 45), "E": (2.6, 85)}
    regions = {name: outbreak({10: rt, end: 0.1}, 10) for name, (rt, end) in shapes.items()}
    regions["F"] = outbreak({10: 3.8, 55: 0.2}, 5, later=50)
    daily = {
        f"Example {k}": v.confirmed.diff().fillna(v.confirmed).astype(int)
        for k, v in regions.items()
    }

    return {
        "province.csv": province.assign(population=5_000_000).to_csv(lineterminator="\n"),
        "kota.csv": town.assign(penduduk=200_000).to_csv(
            sep=";", index_label="tanggal", date_format="%d/%m/%Y", lineterminator="\n"
        ),
        "regions.csv": pd.concat(daily, names=["region"])
        .rename("new cases")
        .to_csv(lineterminator="\n"),
    }
