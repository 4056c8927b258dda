"""Convert whole columns of text at once. Each function returns None if the text is not plain."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from polece.core.arrays import Floats, blocks
from polece.reading.numbers import MISSING

_BLOCK = 100_000


def is_text(column: "pd.Series[Any]") -> bool:
    return isinstance(column.dtype, pd.StringDtype)


def _cast(
    column: "pd.Series[Any]", markers: frozenset[str], cast: Callable[[Any], Any], kind: Any
) -> tuple[Any, Any] | None:
    """Return the values and the gaps. Blocks keep the text from being copied whole."""
    texts = pa.array(column.array)
    values, gaps = np.empty(len(column), kind), np.empty(len(column), bool)

    def fill(rows: slice) -> bool:
        if (found := cast(texts[rows])) is None:
            bare = pc.ascii_trim_whitespace(texts[rows])
            missing = pc.is_in(bare, pa.array(sorted(markers), bare.type))
            if (found := cast(pc.if_else(missing, None, bare))) is None:
                return False
        gaps[rows] = pc.is_null(found) if found.null_count else False
        values[rows] = pc.fill_null(found, 0) if found.null_count else found
        return True

    first, *rest = blocks(len(column), _BLOCK) or [slice(0)]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        if not (fill(first) and all(pool.map(fill, rest))):
            return None
    return values, gaps


def _with_points(texts: Any, has_commas: bool) -> Any:
    """Turn any decimal commas into points, or return None if there is a point already.

    Working on the bytes is ten times as quick as Arrow's own search and replacement.
    """
    texts = pa.concat_arrays(texts.chunks if isinstance(texts, pa.ChunkedArray) else [texts])
    valid, offsets, letters = texts.buffers()
    content = letters.to_pybytes() if letters else b""
    if b"." in content:
        return None
    letters = pa.py_buffer(content.replace(b",", b".") if has_commas else content)
    return pa.Array.from_buffers(texts.type, len(texts), [valid, offsets, letters])


def plain_numbers(column: "pd.Series[Any]", decimal: str | None) -> Floats | None:
    """Read numbers that have no thousands separators or units.

    With no `decimal` mark, only whole numbers are read.
    """

    def cast(texts: Any) -> Any:
        if decimal != "." and (texts := _with_points(texts, decimal == ",")) is None:
            return None
        try:
            found = pc.cast(texts, "double")
        except pa.ArrowInvalid:
            return None
        return None if pc.any(pc.is_nan(found)).as_py() else found

    if (found := _cast(column, MISSING, cast, np.float64)) is None:
        return None
    values, gaps = found
    values[gaps] = np.nan
    return np.asarray(values)


def whole_numbers(column: "pd.Series[Any]", markers: frozenset[str]) -> "pd.Series[Any] | None":
    """Read identifiers as integers, unless one is written in another way, such as 007."""

    def cast(texts: Any) -> Any:
        try:
            found = pc.cast(texts, "int64")
        except pa.ArrowInvalid:
            return None
        padded = pc.and_(pc.starts_with(texts, "0"), pc.greater(pc.binary_length(texts), 1))
        return None if pc.any(pc.or_(padded, pc.starts_with(texts, "-0"))).as_py() else found

    if (found := _cast(column, markers, cast, np.int64)) is None:
        return None
    values, gaps = found
    return pd.Series(pd.arrays.IntegerArray(values, gaps) if gaps.any() else values, copy=False)
