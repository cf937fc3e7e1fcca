"""The renewal model, which finds the infections and Rt of every day together.

`model` says how well an outbreak explains the reports, `fit` finds the outbreaks that do so best
with the algebra in `banded`, and `daily` gives a row a day.
"""
