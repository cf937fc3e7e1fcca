"""The class `Inputs`, which had a field for each paper's own inputs. Today's is `Loaded`."""

from dataclasses import make_dataclass

FIELDS = "name cases history population donors salatiga own published simulated notes"
Inputs = make_dataclass("Inputs", FIELDS.split(), frozen=True)
