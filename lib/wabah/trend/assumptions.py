"""What the report takes as given: the disease, its interval and delay, and any incomplete days."""

from dataclasses import dataclass, replace

import numpy as np

from wabah.core.arrays import Array
from wabah.reporting.doubts import INCOMPLETE
from wabah.rt import diseases, intervals

Days = tuple[float, float]  # a mean and an SD
OFF_BY = 0.75, 1.25  # a quarter shorter, and a quarter longer


@dataclass(frozen=True)
class Assumptions:
    """`disease` is None unless the user named one; so is the number of `incomplete` last days."""

    generation: Days = intervals.GENERATION
    delay: Days = intervals.DELAY
    disease: diseases.Disease | None = None
    incomplete: int | None = None

    @classmethod
    def given(
        cls, name: str | None, generation: Days | None, delay: Days | None, incomplete: int | None
    ) -> "Assumptions":
        """From the command's flags, checked. An interval or a delay overrides the disease's."""
        disease = None if name is None else diseases.named(name)
        usual = disease or diseases.COVID
        if incomplete is not None:
            INCOMPLETE.check("--incomplete", incomplete)
        assumed = cls(generation or usual.interval, delay or usual.delay, disease, incomplete)
        assumed.weights()
        return assumed

    @property
    def usual(self) -> diseases.Disease:
        """The disease whose values stand wherever the user gave none."""
        return self.disease or diseases.COVID

    @property
    def is_guess(self) -> bool:
        """Whether COVID-19's interval is used, though nobody said that the disease is COVID-19."""
        return self.disease is None and self.generation == diseases.COVID.interval

    def weights(self) -> tuple[Array, Array]:
        """The interval's and the delay's. A mean delay of 0 dates Rt by report."""
        delay = intervals.gamma_days(*self.delay) if self.delay[0] else np.ones(1)
        return intervals.gamma_days(*self.generation, same_day=False), delay

    def nearby(self) -> dict[str, "Assumptions"]:
        """With the interval or the delay a quarter off, each after a label."""
        found = {}
        for by in OFF_BY:
            interval = _scaled(self.generation, by, least=1)
            found[f"An interval of {interval[0]:.1f} days"] = replace(self, generation=interval)
        if self.delay[0]:
            for by in OFF_BY:
                delay = _scaled(self.delay, by, least=0)
                found[f"A delay of {delay[0]:.1f} days"] = replace(self, delay=delay)
        return found


def _scaled(days: Days, by: float, least: float) -> Days:
    """Kept within what `gamma_days` accepts."""
    mean, sd = days
    return float(np.clip(mean * by, least, 100)), float(np.clip(sd * by, 0.01, 50))
