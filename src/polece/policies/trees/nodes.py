"""The record of a tree, in the user's own names and units."""

from typing import Annotated, Literal

import msgspec
import numpy as np
from msgspec import UNSET, UnsetType

from polece.common.records import Record, about
from polece.errors import InputError
from polece.reading.record import ColumnType


class Node(Record, frozen=True, kw_only=True):
    """A leaf, which has an `arm`, or a split, which has a `feature` and two branches."""

    arm: Annotated[str | None, about("The arm that a leaf gives.")] = None
    rows: Annotated[int | None, about("The rows of the trial in a leaf.")] = None
    feature: Annotated[str | None, about("The column that a split asks about.")] = None
    type: Annotated[ColumnType | None, about("What that column holds.")] = None
    unit: Annotated[str | None, about("A number's unit, or the label that counts as 1.")] = None
    known: Annotated[list[str] | None, about("The categories that the trial had.")] = None
    category: Annotated[
        str | UnsetType | None, about("The category that takes `yes`; null stands for missing.")
    ] = msgspec.field(name="is", default=UNSET)
    at_most: Annotated[
        float | UnsetType | None, about("The highest number that takes `yes`; null for none.")
    ] = UNSET
    missing: Annotated[
        Literal["yes", "no"] | UnsetType | None,
        about("The branch for a missing value, or null if the trial had none."),
    ] = UNSET
    yes: Annotated["Node | None", about("The branch for rows that pass the test.")] = None
    no: Annotated["Node | None", about("The branch for the other rows.")] = None

    def __post_init__(self) -> None:
        if self.arm is None:
            test = self.known if self.type == "categories" else self.at_most is not UNSET
            needed = {"feature": self.feature is not None, "yes": self.yes, "no": self.no}
            needed |= {"known" if self.type == "categories" else "at_most": bool(test)}
            if isinstance(self.category, str) and self.category not in (self.known or ()):
                raise InputError(f"the field 'is' holds {self.category!r}, which 'known' lacks")
            if lacking := [name for name, found in needed.items() if not found]:
                raise InputError(f"a node without an arm needs the field {lacking[0]!r}")

    @property
    def branches(self) -> dict[str, "Node"]:
        return {"yes": self.yes, "no": self.no} if self.arm is None and self.yes and self.no else {}

    @property
    def categories(self) -> list[str]:
        """The categories that take the branch `yes`."""
        return [self.category] if isinstance(self.category, str) else []


def day(limit: float) -> str:
    """Write a threshold on a column of dates, which is stored in days since 1970."""
    return str(np.datetime64(round(limit * 86_400), "s")).removesuffix("T00:00:00")
