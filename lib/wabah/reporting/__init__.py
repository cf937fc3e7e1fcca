"""The faults of reporting, and the doubts that they raise.

`marks` says which days the reader mended, and `reports` turns totals into new cases. `faults` and
`backlogs` find what is amiss in those, and `doubts` says what else the last counts could mean.
"""
