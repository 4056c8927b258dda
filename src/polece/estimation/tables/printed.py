"""Tidy estimates copied from a printed table: stars, brackets, and errors beside or below."""

import re
from dataclasses import replace

import numpy as np

from polece.errors import InputError
from polece.reading.labels import clean, label_of
from polece.reading.numbers import MISSING, is_number
from polece.reading.table import Table

_STARS = re.compile(
    r"\\sym\{\*+\}|\$?\^\{?[*a-z†]+\}?\$?|[*\u2217\u204e†‡§ᵃᵇᶜ]+|(?<=\d)\+(?=$| ?[(\[])"
)
_BRACKETED = re.compile(r"[(\[{] ?([^()\[\]]*?) ?[)\]}]")
_BESIDE = re.compile(r"(.+?) ?(?:[(\[]([^()\[\]]+)[)\]]|± ?(.+))")
_INTERVAL = re.compile(
    r"[(\[]? ?(.+?)(?:, |; ?| to | ?–(?<=\d–)| [-–] |,(?=[^,]*$)) ?(.+?) ?[)\]]?"
)
_NOT_ERRORS = re.compile(r"(?i)\b([tz][ -](stat\w*|values?|ratios?)|p[ -]values?) (are )?in\b")
_BLANK = {"-", "–", "—", "--", "(.)", "(omitted)", "(dropped)"}


def second_name(column: str) -> str:
    """Name the column that receives the second number of a column that holds two."""
    return f"{column} (second number)"


def _texts(table: Table, column: str) -> list[str] | None:
    """Return a column's entries without stars, or None if it holds just numbers."""
    cells = table.column(column)
    if cells.dtype.kind in "biuf":
        return None
    # A cell that is a number already, as in Excel, must not be read by another decimal mark.
    texts = [clean(_STARS.sub("", cell)) if isinstance(cell, str) else cell for cell in cells]
    return ["" if isinstance(text, str) and text in _BLANK else text for text in texts]


def unstarred(table: Table, column: str, brackets: bool) -> Table:
    """Remove stars and, if asked, brackets. Around an estimate they might mean a loss."""
    if (texts := _texts(table, column)) is None:
        return table
    if brackets:
        texts = [text.strip("()[]{} ,;") if isinstance(text, str) else text for text in texts]
    return table.with_columns({column: np.array(texts, dtype=object)})


def with_interval_split(table: Table, column: str) -> Table:
    """Split entries such as `[0.6, 1.8]` into two columns."""
    found = [(_INTERVAL.fullmatch(str(text)), text) for text in _texts(table, column) or ()]
    if not any(match for match, _ in found):
        raise InputError(
            f"column {column!r} is both ends of the intervals, but holds no [low, high]"
            "; name separate columns with --lower and --upper"
        )
    lower, upper = ([match[end] if match else text for match, text in found] for end in (1, 2))
    return table.with_columns({column: lower, second_name(column): upper})


def with_errors_split(table: Table, label: str, column: str) -> Table | None:
    """Split `1.2 (0.3)`, or take `(0.3)` from the next row. Return None if neither occurs."""
    texts = [
        text if isinstance(text, str) else label_of(text) for text in _texts(table, column) or ()
    ]
    labels = table.labels(label, [""]).codes
    below = [
        found[1]
        if (found := _BRACKETED.fullmatch(text)) and at and labels[at] in (-1, labels[at - 1])
        else None
        for at, text in enumerate(texts)
    ]
    beside = [_BESIDE.fullmatch(text) for text in texts]
    if not any(below) and not any(found and is_number(found[1]) for found in beside):
        return None
    if note := next(filter(_NOT_ERRORS.search, table.ignored), None):
        raise InputError(
            f"the brackets in {table.name} do not hold standard errors: {note!r}"
            "; give a column of standard errors with --se"
        )
    cells = table.column(column).tolist()
    values, errors, rows, ignored = [], [], [], []
    for at, (text, found, error) in enumerate(zip(texts, beside, [*below[1:], None], strict=True)):
        if below[at] is not None or (labels[at] < 0 and text in MISSING):
            continue
        if labels[at] < 0 and at < 2:  # a model's number or name
            ignored.append(text)
            continue
        rows.append(at)
        if error is None and found and is_number(found[1]):
            text, error = found[1], found[2] or found[3]
        # A row without an error, such as the count of observations, is left out by name.
        values.append("" if error is None else text if isinstance(cells[at], str) else cells[at])
        errors.append(error or "")
    table = replace(table.take(np.array(rows, dtype=np.intp)), ignored=(*ignored, *table.ignored))
    return table.with_columns({column: np.array(values, dtype=object), second_name(column): errors})
