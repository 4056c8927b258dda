"""The frames and arrays of other libraries, as types."""

from typing import Protocol


class Array(Protocol):
    """A NumPy array, or a pandas or polars series or frame."""

    def __array__(self) -> object: ...


class ArrowFrame(Protocol):
    """A polars or Arrow table."""

    def __arrow_c_stream__(self) -> object: ...
