"""Notebooks repeat the same fits and filters. Here each distinct call runs once in a process."""

import io
import pickle
from copy import deepcopy
from functools import wraps
from hashlib import sha256

import numpy as np

from wabah.core import notes, rules

ANSWERS = {}


def fingerprint(*things):
    pickler = pickle.Pickler(buffer := io.BytesIO())
    pickler.fast = True  # by value alone, whichever of them are one object
    pickler.dump(things)
    return sha256(buffer.getvalue()).digest()


def remembered(function):
    """A repeated call gets a copy of the answer and the same notes, and moves its generator on."""

    @wraps(function)
    def recall(*args, **options):
        unchecked = rules._inside.get()  # such a call must not answer for one that is checked
        key = function, unchecked, fingerprint(args, options)
        generators = [
            it.bit_generator
            for it in (*args, *options.values())
            if isinstance(it, np.random.Generator)
        ]
        if key not in ANSWERS:
            with notes.collected() as told:
                answer = function(*args, **options)
            ANSWERS[key] = deepcopy(answer), told, [it.state for it in generators]
        answer, told, states = ANSWERS[key]
        for note in told:
            notes.tell(note)
        for generator, state in zip(generators, states, strict=True):
            generator.state = state
        return deepcopy(answer)

    return recall
