"""Notebooks repeat the same fits, filters and kinds of panel. These spare the tests the repeats."""

import io
import pickle
from copy import deepcopy
from dataclasses import fields, is_dataclass
from functools import wraps
from hashlib import sha256

import numpy as np
import pandas as pd

from wabah.core import notes, paths, rules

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
        key = function, unchecked, fingerprint(args, options, paths.RAW)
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


def way_of_drawing(thing):
    """A panel without its words and numbers: which options it sets, with what kinds of data."""
    if is_dataclass(thing):
        return type(thing), *(
            (f.name, way_of_drawing(getattr(thing, f.name))) for f in fields(thing)
        )
    if isinstance(thing, dict | list | tuple):
        values = thing.values() if isinstance(thing, dict) else thing
        return type(thing), frozenset(map(way_of_drawing, values))
    if isinstance(thing, pd.Series | pd.DataFrame):
        return type(thing), type(thing.index), thing.empty
    return type(thing), bool(thing)


def not_yet_drawn(panels, drawn):
    """One of these panels for each way of drawing that is not among those `drawn`."""
    new = {way: panel for panel in panels if (way := way_of_drawing(panel)) not in drawn}
    drawn.update(new)
    return list(new.values())
