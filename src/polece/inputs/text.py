"""Delimited text: its encoding, its delimiter and the line that is its header."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter

import pandas as pd

from polece.errors import InputError
from polece.inputs import numbers
from polece.inputs.labels import clean, fold
from polece.inputs.table import Table

_DELIMITERS = ",;\t| "
_HEAD = 200  # rows examined for the layout
# A run of non-ASCII letters, or a UTF-8 accent in a file that is not all UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, name: str, encoding: str | None) -> str:
    """Without a mark or a stated encoding: UTF-16 if bytes alternate with 0, UTF-8, or cp1252."""
    marked = next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)
    head = content[:2_000]
    if not marked and head.count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    stated = encoding or marked
    for codec in [stated] if stated else ["utf-8", "cp1252"]:
        try:
            text = content.decode(codec).removeprefix("\ufeff").rstrip("\x1a")
        except LookupError as error:
            raise InputError(f"{codec!r} is not a known encoding") from error
        except UnicodeError:
            continue
        if "\0" in text:
            raise InputError(f"{name} is not a text, Excel, Stata or Parquet file")
        if not stated and codec == "cp1252" and (odd := _NOT_WESTERN.search(content)):
            line = content.count(b"\n", 0, odd.start()) + 1
            raise InputError(
                f"line {line:,} of {name} is in an unknown code page, or the file mixes "
                "encodings; save it as UTF-8, or name the encoding with --encoding"
            )
        return text
    raise InputError(f"{name} is not {stated or 'UTF-8 or cp1252'} text; name it with --encoding")


def find_header(rows: Sequence[Sequence[object]], wanted: Sequence[str]) -> tuple[int, int, int]:
    """How many wanted names the likeliest header has, how well it fits, and minus its position."""
    names = {fold(name) for name in wanted}
    widths = [sum(str(cell).strip() != "" for cell in row) for row in rows]
    usual = Counter(map(len, rows)).most_common(1)[0][0]
    return max(
        (len(names & set(map(fold, row))), min(width, usual) * (usual > 1), -position)
        for position, (row, width) in enumerate(zip(rows, widths, strict=True))
    )


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, with their line numbers."""
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        if "".join(row).strip() and not (len(row) == 1 and row[0].startswith("#")):
            yield reader.line_num, row


def _layout(text: str, name: str, wanted: Sequence[str]) -> tuple[str, int]:
    found = []
    for delimiter in _DELIMITERS:
        try:
            head = [row for _, row in islice(_rows(text[:2_000_000], delimiter), _HEAD)]
        except csv.Error:
            continue
        if head:
            matches, width, position = find_header(head, wanted)
            found.append(((matches, width > 0 and delimiter != " ", width), delimiter, -position))
    if not found:
        raise InputError(f"{name} is empty, or has a quotation mark that is never closed")
    return max(found, key=itemgetter(0))[1:]


def _has_row_names(width: int, rows: list[list[str]]) -> bool:
    """R writes no header above its row names. They are distinct, and no delimiter ends a row."""
    wider = all(len(row) == width + 1 for row in rows)
    return wider and len({row[0] for row in rows}) == len(rows) and any(row[-1] for row in rows)


def read_text(text: str, name: str, wanted: Sequence[str], everything: bool) -> Table:
    delimiter, position = _layout(text, name, wanted)
    rows = islice(_rows(text, delimiter), position, None)
    header = [clean(cell) for cell in next(rows)[1]]
    head = list(islice(rows, _HEAD))
    if delimiter != "," and _has_row_names(len(header), [row for _, row in head]):
        header = ["", *header]
    while len(header) > 1 and not header[-1]:
        header.pop()

    names, width = set(map(fold, wanted)), len(header)
    everything = everything or not names <= set(map(fold, header))  # to suggest the nearest
    kept = [at for at, column in enumerate(header) if everything or fold(column) in names]
    pick, shared, body = itemgetter(*kept, 0), dict[str, str](), []
    try:
        for line, row in chain(head, rows):
            if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                raise InputError(
                    f"line {line:,} of {name} has {len(row)} fields and the header has {width}; "
                    "is the file cut off, or is a delimiter or quotation mark out of place?"
                )
            if row != header:  # files that were joined repeat it
                cells = pick(row)
                body.append(tuple(map(shared.setdefault, cells, cells)))
    except csv.Error as error:
        raise InputError(f"{name} has a quotation mark that is never closed") from error
    frame = pd.DataFrame(body, columns=range(len(kept) + 1), dtype=object).iloc[:, :-1]
    if broken := next((cell for cell in shared if cell.count("\n") > 1 and cell[-1] == "\n"), None):
        raise InputError(f"{name} has a quotation mark that is never closed, at {broken[:20]!r}")
    frame.columns = pd.Index([header[at] for at in kept])
    sample = (clean(cell) for _, row in head for cell in row)
    return Table(frame, name, numbers.MISSING, usual_marks=_usual_marks(sample, delimiter))


def _usual_marks(cells: Iterator[str], delimiter: str) -> str:
    """The decimal marks that the file's other numbers, or else its delimiter, point to."""
    marks = "".join(numbers.decimal_marks(cells))
    if delimiter == "," and marks != ",":
        return "."
    return marks or (".," if delimiter == ";" else "")
