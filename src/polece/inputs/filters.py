"""Tests that a row must pass: a study's `filters`, and `--where`. Nothing is evaluated as code."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from polece.core.arrays import Bools
from polece.errors import InputError
from polece.files import Json
from polece.inputs import dates
from polece.inputs.labels import EXACT, fold, label_of
from polece.inputs.numbers import parse
from polece.inputs.table import Table

_ORDER = {
    "at_least": np.greater_equal,
    "at_most": np.less_equal,
    "above": np.greater,
    "below": np.less,
}
_KEYS = "equals", "not_equals", *_ORDER
_SIGNS = dict(zip(("=", "!=", ">=", "<=", ">", "<"), _KEYS, strict=True)) | {"==": "equals"}
_TEST = re.compile(rf"(.+?)(?:([=!<>]=|[=<>])| ({'|'.join(_KEYS)}) )(.+)")
_FORM = "COLUMN=VALUE, or the same with !=, >=, <=, > or <"


def tests_of(where: Any) -> list[Json]:
    """From text such as `age>=18`, a study's test, a mapping of column to value, or a list."""
    if isinstance(where, Mapping):
        if "column" not in where:
            return [{"column": name, "equals": value} for name, value in where.items()]
        if len(where) > 1 and set(where) <= {"column", *_KEYS}:
            return [dict(where)]
    elif isinstance(where, str):
        if found := _TEST.fullmatch(where.strip()):
            value = re.sub(r"""^(["'])(.*)\1$""", r"\2", found[4].strip())
            return [{"column": found[1].strip(), found[3] or _SIGNS[found[2]]: value}]
    elif where is None or isinstance(where, list | tuple):
        return [test for item in where or () for test in tests_of(item)]
    raise InputError(f"{label_of(where)[:60]!r} is not a test of rows; write {_FORM}")


def _number(value: object) -> float | None:
    if (found := parse(text := label_of(value), ".")) is None:
        ways = dates.readings([text])
        return float(ways[0][0]) if len(ways) == 1 else None
    return found


def _equal(table: Table, column: str, value: object) -> tuple[Bools, Bools]:
    """The rows that have this label or else this number, and those that have any entry."""
    labels, wanted = table.labels(column), label_of(value)
    same = [name == wanted for name in labels.names]
    same = same if any(same) else [fold(name) == fold(wanted) for name in labels.names]
    passed = np.array([*same, False])[labels.codes]
    if (number := _number(wanted)) is not None and abs(number) < EXACT:
        if not passed.any():
            passed = table.read_numbers(column).values == number
        elif number % 1 == 0:  # 1.0 is 1, though 1.10 need not be 1.1
            written = [bool(re.fullmatch(rf"{int(number)}(\.0+)?", each)) for each in labels.names]
            passed |= np.array([*written, False])[labels.codes]
    return passed, labels.codes >= 0


def holds(table: Table, test: Json) -> Bools:
    """Which rows pass. A missing entry passes no test."""
    passed, column = np.ones(len(table), dtype=bool), test["column"]
    if "equals" in test:
        passed &= _equal(table, column, test["equals"])[0]
    if "not_equals" in test:
        same, present = _equal(table, column, test["not_equals"])
        if not same.any():
            raise InputError(f"no row of column {column!r} is {label_of(test['not_equals'])!r}")
        passed &= present & ~same
    for key, compare in _ORDER.items():
        if key in test:
            if (limit := _number(test[key])) is None:
                raise InputError(f"in the test {in_words(test)}, {test[key]!r} is not a number")
            passed &= compare(table.numbers(column), limit)
    return passed


def in_words(test: Json) -> str:
    parts = [f"{key.replace('_', ' ')} {test[key]}" for key in _KEYS if key in test]
    return f"{test['column']} {' and '.join(parts)}"


def filtered(table: Table, tests: Iterable[Json]) -> Table:
    for test in tests:
        table = table.take(np.flatnonzero(holds(table, test)))
        if not len(table):
            raise InputError(f"no row of {table.name} is left after the filter {in_words(test)}")
    return table
