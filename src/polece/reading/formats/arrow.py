"""Frames in memory, and the files that store them: Parquet and Feather."""

from collections.abc import Sequence
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from polece.errors import InputError
from polece.reading.labels import columns_to_keep
from polece.reading.numbers import MISSING
from polece.reading.table import Table

# Integers with gaps stay integers: as floats, ids past 2^53 would merge.
_EXACT = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn the index into columns, unless it just counts rows or repeats a column's name."""
    names = [name or "index" for name in frame.index.names]
    counts = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    usable = not counts and len(set(names)) == len(names) and not set(names) & set(frame.columns)
    return frame.rename_axis(names).reset_index() if usable else frame.reset_index(drop=True)


def from_arrow(table: Any) -> pd.DataFrame:
    for at, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type):  # polars' kind is not one that pandas takes
            values = field.type.value_type
            values = pa.large_string() if pa.types.is_string_view(values) else values
            table = table.set_column(
                at, field.name, table[at].cast(pa.dictionary(pa.int32(), values))
            )
    return with_index(table.to_pandas(types_mapper=_EXACT.get))


def read_arrow(stream: IO[bytes], name: str, wanted: Sequence[str], everything: bool) -> Table:
    from pyarrow import feather, parquet

    is_parquet = stream.read(4) == b"PAR1"
    stream.seek(0)
    if is_parquet:
        file = parquet.ParquetFile(stream)
        names = file.schema_arrow.names
        kept = [names[at] for at in columns_to_keep(names, wanted, everything)]
        table = file.read(kept, use_pandas_metadata=True)
    else:
        table = feather.read_table(stream)
    return Table(from_arrow(table), name, MISSING, usual_marks="")


def table_of(data: Any, wanted: Sequence[str]) -> Table:
    """Make a table from a pandas, polars or Arrow frame, or anything that pandas takes."""
    try:
        if isinstance(data, pd.DataFrame):
            return (
                Table(data)
                if wanted and all(map(Table(data).has, wanted))
                else Table(with_index(data))
            )
        if type(data).__name__ == "LazyFrame":
            data = data.collect()
        if not hasattr(data, "__arrow_c_stream__"):
            return Table(pd.DataFrame(data))
        table = pa.table(data)
        indexed = table.schema.pandas_metadata is not None
        return Table(from_arrow(table.select(columns_to_keep(table.column_names, wanted, indexed))))
    except (TypeError, ValueError, NotImplementedError) as error:
        raise InputError(f"the data must be a DataFrame or the path of a file: {error}") from error
