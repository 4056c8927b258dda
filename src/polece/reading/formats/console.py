"""Read the table of coefficients in a regression that Stata, R or statsmodels printed."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from polece.errors import InputError, not_found
from polece.reading import numbers
from polece.reading.labels import fold
from polece.reading.table import Table

_ERROR = r"std\.? ?err(?:or|\.)?"
_HEADER = re.compile(rf"(?i)[ ,]{_ERROR} *,? +(?:df +)?[tz]\b|(?-i: SE +df )")
_NAME = re.compile(rf"(?i){_ERROR}|[tz] value|\S+ ratio|\[[\d.]+% conf\.|[^\s,]+")
_ENTRY = re.compile(r"(?i)<?-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.|na|nan|-?inf")
_BAR = re.compile(r" \|(?: |$)")  # Stata's, between the labels and the numbers


def coefficients(text: str, name: str, wanted: Sequence[str]) -> Table | None:
    """Return the coefficients, or None if the text has no such table."""
    lines = text.replace("\xa0", " ").expandtabs().splitlines()
    if not (tops := [at for at, line in enumerate(lines) if _HEADER.search(line)]):
        return None
    if tops[1:]:
        raise InputError(f"{name} holds {len(tops)} tables of coefficients; keep just one")
    top, *below = lines[tops[0] :]
    *corner, titles = _BAR.split(top, maxsplit=1)
    names = _NAME.findall(titles)
    heading = "".join(corner).strip() or (names.pop(0) if "SE" in names else "")  # as in emmeans
    label = heading if fold(heading) in map(fold, wanted) else ""
    for column in wanted:
        if fold(column) not in map(fold, [label, *names]):
            raise not_found("column", column, names, name)
    rows = list(_barred_rows(below) if corner else _plain_rows(below, len(names), "," in top))
    for own, *entries in rows:
        is_whole = len(entries) == len(names) and all(map(_ENTRY.fullmatch, entries))
        # Stata prints no test for a base level or an omitted term.
        if not (is_whole or (corner and len(entries) == 1)):
            raise InputError(
                f"the row {own!r} of {name} does not have a number under each header; correct it, "
                "or delete it"
            )
    padded = [row + [""] * (1 + len(names) - len(row)) for row in rows]
    frame = pd.DataFrame(padded, columns=pd.Index([label, *names]), dtype=object)
    return Table(frame, name, numbers.MISSING, usual_marks=".")


def _barred_rows(lines: Sequence[str]) -> Iterator[list[str]]:
    """Stata names a factor on a line of its own, above its levels."""
    factor = ""
    for line in (each for each in lines if "-+-" not in each):
        if len(sides := _BAR.split(line, maxsplit=1)) < 2:
            return
        label, entries = (side.strip() for side in sides)
        if not entries:
            factor = label
        elif not label.startswith("/"):
            label = f"{factor}={label}" if factor and label[:1].isdigit() else label
            yield [label, entries] if "(" in entries else [label, *entries.split()]


def _plain_rows(lines: Sequence[str], width: int, has_commas: bool) -> Iterator[list[str]]:
    """Split each line from its end, since a label may hold spaces and commas."""
    for at, line in enumerate(lines):
        if at == 0 and line.startswith("-----"):
            continue
        if not line.strip("-= ") or re.match(r"[\w .()]+: *,", line):
            return
        line = re.sub(r" +(\*+|\.) *$", "", line).replace("< ", "<")
        yield [cell.strip() for cell in line.rsplit("," if has_commas else None, width)]
