"""The types of the public functions' arguments."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

import pandas as pd


class Array(Protocol):
    """A NumPy array, or a pandas or polars series or frame."""

    def __array__(self) -> object: ...


class ArrowFrame(Protocol):
    """A polars or Arrow table."""

    def __arrow_c_stream__(self) -> object: ...


Label = str | int | float
ByLabel = Mapping[str, float] | Mapping[int, float]
Numbers = Sequence[float] | Array | ByLabel
Matrix = Sequence[Sequence[float]] | Array
Labels = Label | Iterable[Label] | None
Groups = Iterable[Label] | Mapping[str, Label] | None
Data = pd.DataFrame | ArrowFrame | Mapping[str, Sequence[object] | Array] | str | os.PathLike[str]
Test = str | Mapping[str, Label]
Tests = Test | Sequence[Test] | None
Codes = Labels | Mapping[str, Labels]
