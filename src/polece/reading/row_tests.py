"""A test that a row must pass, as a study file or `--where` states it."""

from typing import Annotated

from polece.common.records import Written, about

Limit = int | float | str | None
COMPARISONS = "equals", "not_equals", "at_least", "at_most", "above", "below"


class RowTest(Written, frozen=True, kw_only=True):
    """A row passes if its entry in the column meets every condition given."""

    column: Annotated[str, about("The column to test.")] = ""
    equals: Annotated[str | None, about("The label or number that it must be.")] = None
    not_equals: Annotated[str | None, about("The label or number that it must not be.")] = None
    at_least: Annotated[Limit, about("The lowest number or date allowed.")] = None
    at_most: Annotated[Limit, about("The highest number or date allowed.")] = None
    above: Annotated[Limit, about("A number or date that it must exceed.")] = None
    below: Annotated[Limit, about("A number or date that it must fall short of.")] = None

    @property
    def conditions(self) -> dict[str, object]:
        return {key: given for key in COMPARISONS if (given := getattr(self, key)) is not None}

    def __str__(self) -> str:
        parts = [f"{key.replace('_', ' ')} {given}" for key, given in self.conditions.items()]
        return f"{self.column} {' and '.join(parts)}"
