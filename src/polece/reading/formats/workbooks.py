"""Excel workbooks."""

import io
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from polece.common.defaults import MAX_UNPACKED
from polece.errors import InputError, SizeError, listing, not_found
from polece.reading.formats import layout
from polece.reading.labels import columns_to_keep, label_of
from polece.reading.numbers import MISSING
from polece.reading.table import Table


def read_workbook(content: bytes, name: str, wanted: Sequence[str], sheet: str | None) -> Table:
    merged = _merged_cells(content, name)
    sheets = pd.read_excel(io.BytesIO(content), None, header=None, dtype=object, na_filter=False)
    if sheet is not None and sheet not in sheets:
        raise not_found("sheet", sheet, sheets, name)
    for title, cells in sheets.items():
        for top, bottom, column in merged.get(title, ()):  # a cell holds for each row that it spans
            if top < len(cells) and column < cells.shape[1]:
                spanning: Any = cells.iloc[top, column]
                cells.iloc[top:bottom, column] = spanning
    filled = {title: cells[(cells != "").any(axis=1)] for title, cells in sheets.items()}
    headers = {
        title: layout.find_header(cells.head(layout.HEAD).to_numpy().tolist(), wanted)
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
    return _table(cells.loc[:, (cells != "").any()], name, wanted)


def _table(cells: pd.DataFrame, name: str, wanted: Sequence[str]) -> Table:
    header = [label_of(cell) for cell in cells.iloc[0]]
    after_blank = np.diff(cells.index) > 1
    body = cells.iloc[1:].set_axis(header, axis=1)

    def rows(part: slice) -> list[layout.Row]:
        found = zip(body.iloc[part].to_numpy().tolist(), after_blank[part], strict=True)
        return [layout.Row(list(map(label_of, row)), after_blank=gap) for row, gap in found]

    end = len(body) - layout.notes(rows(slice(-layout.TAIL, None)), len(header))
    head = rows(slice(min(end, layout.HEAD)))
    start = sum(1 for row in head[:2] if row.cells == header)  # a header merged over two rows
    start += layout.extra_headers(head[start:], columns_to_keep(header, wanted))
    ignored = tuple(row.text() for row in (*head[:start], *rows(slice(end, None))))
    frame = body.iloc[start:end].reset_index(drop=True)
    return Table(frame, name, MISSING, usual_marks="", ignored=ignored)


def _merged_cells(content: bytes, name: str) -> dict[str, list[tuple[int, int, int]]]:
    """List each sheet's merged ranges by first row, row after the last, and column."""
    if not content.startswith(b"PK"):
        import xlrd

        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, logfile=io.StringIO()
        )
        return {each.name: [span[:3] for span in each.merged_cells] for each in book.sheets()}
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = [member for member in archive.infolist() if member.filename.startswith("xl/")]
    if not parts:
        raise InputError(f"{name} is a zip archive but no Excel workbook; unpack it or save as CSV")
    if sum(member.file_size for member in parts) > MAX_UNPACKED:
        raise SizeError(f"{name} unpacks to over the limit of {MAX_UNPACKED:,} bytes; save as CSV")
    if not any(b"mergeCell " in archive.read(member) for member in parts):
        return {}
    import openpyxl  # only its slow mode sees merged cells

    return {
        each.title: [(s.min_row - 1, s.max_row, s.min_col - 1) for s in each.merged_cells.ranges]
        for each in openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets
    }
