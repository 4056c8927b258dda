"""Open a table, whatever its format. The format is told from the content, not the name."""

import gzip
import io
import warnings
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from polece.errors import InputError, PoleceError, listing, not_found
from polece.files import Location
from polece.inputs.labels import clean, label_of
from polece.inputs.numbers import MISSING
from polece.inputs.table import Table
from polece.inputs.text import decode, find_header, read_text


@dataclass(frozen=True)
class Dialect:
    """What to assume where a file leaves doubt."""

    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def read_bytes(path: Location) -> bytes:
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def read_table(
    path: Location, wanted: Sequence[str], dialect: Dialect | None = None, everything: bool = False
) -> Table:
    """The `wanted` names locate the header. Other columns may be dropped, unless `everything`."""
    return parse_table(read_bytes(path), Path(path).name, wanted, dialect, everything)


def parse_table(
    content: bytes,
    name: str,
    wanted: Sequence[str],
    dialect: Dialect | None = None,
    everything: bool = False,
) -> Table:
    dialect, kind = dialect or Dialect(), "gzip"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about cell styles and the like
            if content.startswith(b"\x1f\x8b"):
                content = gzip.decompress(content)
            if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                kind = "Excel"
                table = _excel(content, name, wanted, dialect.sheet)
            elif content.startswith(b"PAR1"):
                kind = "Parquet"
                table = _parquet(content, name)
            elif content.startswith(b"<stata_dta>") or name.lower().endswith((".dta", ".dta.gz")):
                kind = "Stata"
                table = _stata(content, name)
            else:
                kind = "text"
                table = read_text(decode(content, name, dialect.encoding), name, wanted, everything)
    except (PoleceError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        cause = " ".join(str(error).split())[:120]
        raise InputError(f"{name} is damaged, cut off or not {kind}: {cause}") from error
    for column in wanted:
        table.column(column)
    if not len(table):
        raise InputError(f"{name} has no rows below its header")
    return replace(table, decimal=dialect.decimal)


def _excel(content: bytes, name: str, wanted: Sequence[str], sheet: str | None) -> Table:
    if content.startswith(b"PK") and not any(
        member.startswith("xl/") for member in zipfile.ZipFile(io.BytesIO(content)).namelist()
    ):
        raise InputError(f"{name} is a zip archive but no Excel workbook; unpack it or save as CSV")
    sheets = pd.read_excel(io.BytesIO(content), None, header=None, dtype=object, na_filter=False)
    if sheet is not None and sheet not in sheets:
        raise not_found("sheet", sheet, sheets, name)
    filled = {title: cells[(cells != "").any(axis=1)] for title, cells in sheets.items()}
    headers = {
        title: find_header(cells.head(200).to_numpy().tolist(), wanted)
        for title, cells in filled.items()
        if len(cells) and sheet in (None, title)
    }
    if not headers:
        raise InputError(f"{name} is empty")
    complete = [title for title, found in headers.items() if found[0] == len(set(wanted))]
    if len(complete) > 1:
        raise InputError(f"several sheets of {name} fit ({listing(complete)}); pick with --sheet")
    title = max(headers, key=lambda title: headers[title][0])
    cells = filled[title].iloc[-headers[title][2] :]
    cells = cells.loc[:, (cells != "").any()]
    frame = cells.iloc[1:].set_axis([label_of(cell) for cell in cells.iloc[0]], axis=1)
    return Table(frame.reset_index(drop=True), name, MISSING, usual_marks="")


def _parquet(content: bytes, name: str) -> Table:
    frame = pd.read_parquet(io.BytesIO(content))
    indexed = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    return Table(frame.reset_index(drop=not indexed), name, MISSING, usual_marks="")


def _stata(content: bytes, name: str) -> Table:
    reader: Any = pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False)
    with reader:
        frame = reader.read()
        sets = reader.value_labels()
        # pandas has no public way to tell which column uses which set of labels.
        uses = dict(zip(frame.columns, vars(reader)["_lbllist"], strict=True))
    labels: dict[str, dict[float, str]] = {}
    for column, used in uses.items():
        texts = {float(code): clean(text) for code, text in sets.get(used, {}).items()}
        repeats = Counter(texts.values())
        labels[column] = {  # two codes with one label stay two arms
            code: text if repeats[text] == 1 and text not in MISSING else f"{text} ({code:.0f})"
            for code, text in texts.items()
        }
    return Table(frame, name, MISSING, labels, usual_marks="")
