"""`read_cases` and `read_regions`: a user's file, as one row a day of totals."""

import os

import pandas as pd

from wabah.cases.reader import doubts, shapes
from wabah.cases.reader.case_file import CaseFile, Day, window
from wabah.cases.reader.headers import Columns
from wabah.cases.reader.rows import Only
from wabah.core.errors import InputError
from wabah.core.notes import Note, collected, tell

HEADER_WITHIN = shapes.HEADER_WITHIN


def read_cases(
    path: str | os.PathLike[str],
    region: str | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | None = None,
    start: Day = None,
    end: Day = None,
    only: Only | None = None,
) -> pd.DataFrame:
    """Read one region's counts from a CSV, TSV, JSON, xlsx, xls or ods file, as one row a day.

    The frame has cumulative `confirmed` and, where the file has them, cumulative `recovered` and
    `deaths` and current `probable`. Its `attrs` hold the file's `region` and `population`, if any.
    If any day was not reported as it stands, the column `mended` says which, for `estimate_rt`.

    `columns` maps those names, `date` and `region` to the file's headers; None leaves one out. It
    also takes `week_start` (dates that begin a week), `group` (rows to add up), and for a list of
    cases `id`, `result` and `diagnosis`. A fault in any count but `confirmed` only leaves that
    column out. `sheet` is a name or a position from 0. `dayfirst` and `cumulative` settle what the
    file does not. Only the days from `start` to `end` are returned, and checked. `only` keeps the
    rows that have a value, or one of a list, under a header: `{"Diagnosa": "DBD"}`. Bad input
    raises `InputError`; whatever had to be mended or is in doubt gives a warning.
    """
    with collected() as notes:
        source = CaseFile(path, columns, sheet, dayfirst, cumulative, only)
        cases = source.read(region, start, end).cases
        doubts.tell_of_incomplete_days(cases, source.date_header)
    for note in notes:
        tell(note)
    return cases


def read_regions(
    path: str | os.PathLike[str],
    columns: Columns | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | None = None,
    start: Day = None,
    end: Day = None,
    only: Only | None = None,
) -> dict[str, pd.DataFrame]:
    """Every region of a file, by name, from one pass. The options are those of `read_cases`.

    A region that can't be read is left out, with a warning that says why; if none can, that is an
    error. A file with no column of regions is one region, named after the file.
    """
    days = window(start, end)
    with collected() as notes:
        source = CaseFile(path, columns, sheet, dayfirst, cumulative, only)
    found, failure = {}, ""
    for name, region in source.regions.named.items():
        label = name or source.path.stem
        try:
            with collected() as its:
                found[label] = source.of(name or None, [region], days).cases
                doubts.tell_of_incomplete_days(found[label], source.date_header)
        except InputError as error:
            its, failure = [Note(f"It was left out. {error}")], failure or f"{label}: {error}"
        notes += [Note(f"{label}: {note}") for note in its]
    if not found:
        raise InputError(f"{source.path.name}: {failure}")
    for note in notes:
        tell(note)
    return found
