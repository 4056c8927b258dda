"""Whole columns of text cast at once, or None unless the text is plain enough to be sure."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from polece.core.arrays import Floats, blocks
from polece.inputs.numbers import MISSING

_BLOCK = 100_000


def is_text(column: "pd.Series[Any]") -> bool:
    return isinstance(column.dtype, pd.StringDtype)


def _cast(
    column: "pd.Series[Any]", markers: frozenset[str], cast: Callable[[Any], Any], kind: Any
) -> tuple[Any, Any] | None:
    """The values and the gaps, made a block at a time so that the text is never copied whole."""
    texts = pa.array(column.array)
    values, gaps = np.empty(len(column), kind), np.empty(len(column), bool)
    for rows in blocks(len(column), _BLOCK):
        if (found := cast(texts[rows])) is None:
            bare = pc.ascii_trim_whitespace(texts[rows])
            missing = pc.is_in(bare, pa.array(sorted(markers), bare.type))
            if (found := cast(pc.if_else(missing, None, bare))) is None:
                return None
        values[rows], gaps[rows] = pc.fill_null(found, 0), pc.is_null(found)
    return values, gaps


def plain_numbers(column: "pd.Series[Any]", decimal: str | None) -> Floats | None:
    """Numbers without thousands separators or units; with no `decimal` mark, whole ones."""

    def cast(texts: Any) -> Any:
        if decimal != "." and pc.any(pc.match_substring(texts, ".")).as_py():
            return None
        try:
            found = pc.cast(
                pc.replace_substring(texts, ",", ".") if decimal == "," else texts, "double"
            )
        except pa.ArrowInvalid:
            return None
        return None if pc.any(pc.is_nan(found)).as_py() else found

    if (found := _cast(column, MISSING, cast, np.float64)) is None:
        return None
    values, gaps = found
    values[gaps] = np.nan
    return np.asarray(values)


def whole_numbers(column: "pd.Series[Any]", markers: frozenset[str]) -> "pd.Series[Any] | None":
    """Identifiers as integers, if each is written in the only way that an integer prints."""

    def cast(texts: Any) -> Any:
        try:
            found = pc.cast(texts, "int64")
        except pa.ArrowInvalid:
            return None
        other = pc.any(pc.not_equal(pc.cast(found, texts.type), texts)).as_py()
        return None if other else found

    found = _cast(column, markers, cast, np.int64)
    return None if found is None else pd.Series(pd.arrays.IntegerArray(*found))
