"""JSON and CSV as polece writes them. A file appears whole or not at all."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from polece.errors import InputError

Json = dict[str, Any]
Columns = dict[str, list[Any]]
Location = str | os.PathLike[str]

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_all(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place first, and move them in only when all are written."""
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{path.name}.partial")
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, partial in staged.items():
            partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        for partial in staged.values():
            partial.unlink(missing_ok=True)


def check_spared(targets: Iterable[Path], sources: Iterable[Location]) -> None:
    existing = [target for target in targets if target.exists()]
    for source in (Path(each).expanduser() for each in sources):
        if source.exists() and any(target.samefile(source) for target in existing):
            raise InputError(f"--out would overwrite the input {source}; name another folder")


def write(path: Location, content: str | bytes) -> None:
    write_all({Path(path): content})


def json_text(record: object) -> str:
    return json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def read_json(path: Location) -> Json:
    try:
        record: Json = json.loads(Path(path).read_bytes())  # UTF-16 too, as PowerShell saves it
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    return record


def _cell(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a label as a formula."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return None if value != value else value  # NaN becomes an empty field


def csv_rows(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def csv_text(columns: Mapping[str, Sequence[object]]) -> str:
    return csv_rows([list(columns)]) + csv_rows(zip(*columns.values(), strict=True))


def columns_of(records: Sequence[Mapping[str, object]], names: Iterable[str] = ()) -> Columns:
    """Records as columns. A field that a record lacks is None."""
    keys = dict.fromkeys([*names, *(key for record in records for key in record)])
    return {key: [record.get(key) for record in records] for key in keys}


def read_records(path: Location) -> list[dict[str, str]]:
    """The rows of a CSV file that polece wrote, as text."""

    def restored(text: str) -> str:
        return text[1:] if text.startswith("'") and _FORMULA.match(text) else text

    with open(path, encoding="utf-8", newline="") as file:
        header, *rows = ([restored(text) for text in row] for row in csv.reader(file))
    return [dict(zip(header, row, strict=True)) for row in rows]


def read_columns(path: Location) -> Columns:
    return columns_of(read_records(path))
