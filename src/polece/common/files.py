"""Write and read JSON and CSV. A file appears whole or not at all."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from polece.errors import InputError

Columns = Mapping[str, Sequence[object]]
Contents = dict[str, str | bytes]  # by file name or suffix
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
    """Refuse to write to a file that is also one of the inputs."""
    existing = [target for target in targets if target.exists()]
    for source in (Path(each).expanduser() for each in sources):
        if source.exists() and any(target.samefile(source) for target in existing):
            raise InputError(f"--out would overwrite the input {source}; name another folder")


def write(path: Location, content: str | bytes) -> None:
    write_all({Path(path): content})


def write_formats(path: Path, contents: Mapping[str, str | bytes]) -> None:
    """Write one exhibit in several formats, each under the path's name with its own suffix."""
    write_all({path.with_suffix(suffix): content for suffix, content in contents.items()})


def read_text(path: Location) -> str:
    """Read UTF-8, or UTF-16 as PowerShell saves it."""
    try:
        content = Path(path).read_bytes()
        return content.decode(json.detect_encoding(content))
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error


def read_json(path: Location) -> Any:
    text = read_text(path)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"cannot read {path}: {error}") from error


def json_text(record: object) -> str:
    return json.dumps(record, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _cell(value: object) -> object:
    """Put an apostrophe before a label that a spreadsheet would run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    return None if value != value else value  # NaN becomes an empty field


def csv_rows(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def csv_text(columns: Columns) -> str:
    return csv_rows([list(columns)]) + csv_rows(zip(*columns.values(), strict=True))


def csv_columns(text: str, where: object) -> dict[str, list[str]]:
    """Return the columns of a CSV file that polece wrote, as text."""

    def restored(cell: str) -> str:
        return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

    header, *rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row] or [[]]
    for number, row in enumerate(rows, start=2):
        if len(row) != len(header):
            raise InputError(
                f"line {number} of {where} has {len(row)} fields, and its header has {len(header)}"
            )
    return {restored(name): [restored(row[at]) for row in rows] for at, name in enumerate(header)}


def read_columns(path: Location) -> dict[str, list[str]]:
    return csv_columns(read_text(path), path)
