"""The memo that spares the notebooks' tests their repeats must not change what they see."""

import numpy as np
import pandas as pd
from remember import remembered

from wabah.core import notes


def test_a_repeat_is_spared_and_cannot_be_told_from_a_call():
    calls = []

    @remembered
    def noisy(counts, rng):
        calls.append(counts)
        notes.tell("Noise was added.")
        return counts + rng.random()

    def seen(counts, seed):
        rng = np.random.default_rng(seed)
        with notes.collected() as told:
            answer = noisy(pd.Series(counts), rng)
        found = answer.tolist(), told, rng.random()
        answer[0] = -1
        return found

    first = seen([1, 2], 0)
    assert seen([1, 2], 0) == first and len(calls) == 1 and first[1] == ["Noise was added."]
    assert seen([1, 3], 0) != first and seen([1, 2], 1) != first
