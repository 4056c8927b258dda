"""Labels are text: 1.1 and 1.10 differ, and None is a name like any other."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from polece.core.arrays import Ints
from polece.errors import not_found
from polece.inputs.numbers import parse


def clean(text: str) -> str:
    """Text without the differences that a reader cannot see."""
    return unicodedata.normalize(
        "NFC", " ".join(re.sub("[\ufeff\u200b\x00-\x08\x1b]", "", text).split())
    )


def label_of(value: object) -> str:
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return clean(str(value))


def fold(name: object) -> str:
    return label_of(name).casefold()


def natural(label: str) -> tuple[float, list[tuple[int, str]], str]:
    """A sort key that puts 2 before 10, so that no result depends on the order of rows."""
    number = float(label) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", label) else np.inf
    parts = re.split(r"([0-9]+)", label.casefold())
    return number, [(len(part) * (index % 2), part) for index, part in enumerate(parts)], label


@dataclass(frozen=True, eq=False)
class Labels:
    codes: Ints  # -1 where missing
    names: tuple[str, ...]

    def take(self, rows: Any) -> "Labels":
        """These rows, none of them missing, without the names that they do not use."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.names)) > 0
        names = tuple(name for name, kept in zip(self.names, used, strict=True) if kept)
        return Labels((np.cumsum(used) - 1)[codes], names)

    def categorical(self) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(self.codes, pd.Index(self.names, dtype=object))


def find_label(label: object, names: Sequence[str], what: str, where: str) -> int:
    """The position of a label: as typed, or else the only one in another case or notation."""
    text = label_of(label)
    if text in names:
        return names.index(text)
    number = parse(text, ".")
    for found in (
        [name for name in names if fold(name) == fold(text)],
        [
            name
            for name in names
            if number is not None and number % 1 == 0 and parse(name, ".") == number
        ],
    ):
        if len(found) == 1:
            return names.index(found[0])
    raise not_found(what, text, names, where)
