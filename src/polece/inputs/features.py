"""The columns that a tree may split on, as ordered bins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from polece import defaults
from polece.core.arrays import Floats, Ints
from polece.errors import InputError, SizeError
from polece.files import Json
from polece.inputs.columns import Column
from polece.inputs.labels import Labels


@dataclass(frozen=True)
class TreeShape:
    depth: int = defaults.DEPTH
    bins: int = defaults.BINS
    min_leaf: float = defaults.MIN_LEAF

    def __post_init__(self) -> None:
        for name, least in ("depth", 0), ("bins", 2):
            if not (isinstance(given := getattr(self, name), Integral) and least <= int(given)):
                raise InputError(f"{name} must be a whole number, {least} or more, not {given!r}")
        if self.depth > 3:
            raise SizeError(f"the limit on a tree's depth is 3, not {self.depth}")
        if not (isinstance(self.min_leaf, Real) and 0 <= float(self.min_leaf) <= 0.5):
            raise InputError(
                f"min_leaf is a share of the rows, from 0 to 0.5, not {self.min_leaf!r}"
            )


def binned(columns: Sequence[Column], rows: Ints, shape: TreeShape) -> tuple[Ints, list[Json]]:
    """Orderings x rows of bins, and for each ordering what its bins mean.

    A number has one ordering, or two if its missing values may go either way. Each category has
    one, which sets it against the rest.
    """
    orderings = [each for column in columns for each in _orderings(column, rows, shape.bins)]
    if not orderings:
        raise InputError("no column of the tree varies, so there is nothing to split on")
    splits = sum(int(codes.max()) for codes, _ in orderings)
    most = defaults.MAX_DEEP_SPLITS if shape.depth == 3 else defaults.MAX_SPLITS
    if splits > most or max(codes.max() for codes, _ in orderings) > defaults.MAX_BINS:
        raise SizeError(
            f"the tree's columns can be split in {splits:,} ways, and the limit at depth "
            f"{shape.depth} is {most:,} ({defaults.MAX_BINS} for one); use fewer --bins or columns"
        )
    return np.array([codes for codes, _ in orderings]), [meaning for _, meaning in orderings]


def _orderings(column: Column, rows: Ints, bins: int) -> Iterator[tuple[Ints, Json]]:
    gaps, entries = column.gaps[rows], column.entries
    about: Json = {"feature": column.name, "type": column.kind, "gaps": bool(gaps.any())}
    if isinstance(entries, Labels):
        codes = entries.codes[rows]
        seen = np.unique(codes).tolist()
        if len(seen) > defaults.MAX_CATEGORIES:
            raise SizeError(
                f"column {column.name!r} has {len(seen):,} categories, and the limit in a tree is "
                f"{defaults.MAX_CATEGORIES}"
            )
        about["known"] = [entries.names[code] for code in seen if code >= 0]
        for code in seen if len(seen) > 2 else seen[1:]:
            yield 1 * (codes != code), about | {"is": entries.names[code] if code >= 0 else None}
        return
    values = entries[rows]
    ends = _upper_ends(values[~gaps], bins)
    codes, about["unit"] = np.searchsorted(ends, values), column.detail
    if len(ends) > 1:  # gaps join the top bin, so only the next ordering sets them apart
        last = np.minimum(codes, len(ends) - 1)
        yield last, about | {"ends": ends.tolist(), "missing_first": False}
    if gaps.any() and len(ends):
        yield (
            np.where(gaps, 0, codes + 1),
            about | {"ends": [None, *ends.tolist()], "missing_first": True},
        )


def _upper_ends(values: Floats, bins: int) -> Floats:
    if len(distinct := np.unique(values)) <= bins:
        return distinct
    return np.unique(np.quantile(values, np.arange(1, bins + 1) / bins, method="inverted_cdf"))
