"""A user's table. A column is read as labels or as numbers only when its role is known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from polece.core.arrays import Floats, Ints
from polece.errors import InputError, not_found
from polece.inputs import numbers
from polece.inputs.labels import Labels, clean, fold, label_of, natural


@dataclass(frozen=True, eq=False)
class Table:
    frame: pd.DataFrame
    name: str = "the data"
    markers: frozenset[str] = frozenset({""})  # text that means a missing label
    value_labels: Mapping[str, Mapping[float, str]] = field(default_factory=dict)
    decimal: str | None = None  # as the user stated it
    usual_marks: str = "."  # the marks that the rest of the file leaves possible

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, rows: Ints) -> "Table":
        return replace(self, frame=self.frame.iloc[rows].reset_index(drop=True))

    def column(self, name: str) -> "pd.Series[Any]":
        """The column of this name, in any letter case if there is no exact match."""
        for key in (label_of, fold):
            found = [at for at, column in enumerate(self.frame) if key(column) == key(name)]
            if len(found) > 1:
                raise InputError(f"{self.name} has {len(found)} columns named {name!r}")
            if found:
                return self.frame.iloc[:, found[0]]
        raise not_found("column", name, self.frame.columns, self.name)

    def labels(self, name: str, markers: Iterable[str] | None = None) -> Labels:
        column = self.column(name)
        missing = self.markers if markers is None else set(markers)
        named = self.value_labels.get(str(column.name), {})
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes, values = column.cat.codes.to_numpy(), list(column.cat.categories)
        else:
            codes, values = _distinct(column, sort=bool(named))
        texts = [named[value] if value in named else label_of(value) for value in values]
        names = list(dict.fromkeys(text for text in texts if text not in missing))
        if not (named or isinstance(column.dtype, pd.CategoricalDtype)):
            names.sort(key=natural)
        positions = {text: at for at, text in enumerate(names)}
        recoded = np.array([*(positions.get(text, -1) for text in texts), -1], dtype=np.intp)
        return Labels(recoded[codes], tuple(names))

    def groups(self, name: str) -> Ints:
        """Codes for identifiers whose names are never shown; -1 where missing."""
        column = self.column(name)
        if pd.api.types.is_numeric_dtype(column):
            return np.asarray(pd.factorize(column, sort=True)[0], dtype=np.intp)
        return self.labels(name).codes

    def numbers(self, name: str) -> Floats:
        """NaN where missing."""
        found, text = self._read_numbers(name)
        if text is not None:
            raise InputError(f"column {name!r} of {self.name} holds {text!r}, not a number")
        return found

    def covariate(self, name: str) -> Floats | Labels:
        """Numbers, or labels for a column of text or a categorical one."""
        if isinstance(self.column(name).dtype, pd.CategoricalDtype):
            return self.labels(name)
        found, text = self._read_numbers(name)
        if text is None:
            return found
        # A column of numbers with a stray word is a mistake, not a thousand categories.
        if np.isfinite(found).sum() > len(found) / 2:
            raise InputError(f"column {name!r} of {self.name} mixes numbers with {text!r}")
        return self.labels(name)

    def _read_numbers(self, name: str) -> tuple[Floats, str | None]:
        """The numbers, and the first entry that is not one."""
        column = self.column(name)
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
            return column.to_numpy(dtype=float, na_value=np.nan), None
        codes, values = _distinct(column)
        typed = (Real, Decimal, np.bool_)
        texts = {
            at: clean(str(item)) for at, item in enumerate(values) if not isinstance(item, typed)
        }
        mark = self._decimal_mark(name, list(texts.values()))
        parsed = [
            numbers.parse(texts[at], mark) if at in texts else float(item)
            for at, item in enumerate(values)
        ]
        unread = next((texts[at] for at, number in enumerate(parsed) if number is None), None)
        return np.array([*parsed, None], dtype=float)[codes], unread

    def _decimal_mark(self, name: str, texts: list[str]) -> str:
        if self.decimal:
            return self.decimal
        marks = numbers.decimal_marks(texts)
        if len(marks) == 2:
            raise InputError(
                f"column {name!r} of {self.name} mixes decimal points ({marks['.']}) "
                f"and decimal commas ({marks[',']})"
            )
        if marks:
            return next(iter(marks))
        doubtful = next(filter(numbers.ambiguous, texts), None)
        if doubtful is None or len(self.usual_marks) == 1:
            return self.usual_marks[:1] or "."
        if not self.usual_marks and "." in doubtful:
            return "."
        raise InputError(
            f"{doubtful!r} in column {name!r} of {self.name} could be a decimal or have a "
            "thousands separator; give the decimal mark with --decimal"
        )


def _distinct(column: "pd.Series[Any]", sort: bool = False) -> tuple[Ints, list[Any]]:
    try:
        codes, values = pd.factorize(column, sort=sort)
    except TypeError as error:
        raise InputError(f"column {column.name!r} must hold single values") from error
    return codes, list(values.to_numpy() if column.dtype == np.float32 else values)
