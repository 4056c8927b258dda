"""Apply a saved rule to new rows."""

from dataclasses import dataclass, replace
from math import nan
from typing import Any

import numpy as np

from polece.core.arrays import Floats, Ints, Purpose, stream
from polece.errors import counted, listing
from polece.policies.decision import Decision
from polece.policies.selection import Groups, Selection
from polece.reading.table import Table


@dataclass(frozen=True, eq=False)
class Assigned:
    arms: list[str]
    chances: Floats  # shape (rows, arms), and NaN where the rule does not say
    groups: Groups

    @property
    def warnings(self) -> list[str]:
        lost = counted(int(np.sum(self.groups.group.codes < 0)), "row")
        causes = (
            f"The rule gives no arm to {lost}: {listing(self.groups.causes)}. Correct those "
            "entries, or decide for those people yourself."
        )
        return [causes] * bool(self.groups.causes) + list(self.groups.notes)

    def drawn(self, seed: int) -> list[str | None]:
        """Draw each row's arm, so that a group's counts are within one of their expectations."""
        random, codes = stream(seed, Purpose.LOTTERY), self.groups.group.codes
        arm: Ints = np.full(len(codes), -1)
        for group in range(len(self.groups.chances)):
            if len(rows := random.permutation(np.flatnonzero(codes == group))):
                ends = np.cumsum(self.chances[rows[0]])
                points = (np.arange(len(rows)) + random.random()) / len(rows) * ends[-1]
                arm[rows] = np.searchsorted(ends, points, side="right")
        return [self.arms[each] if each >= 0 else None for each in arm.tolist()]


def with_missing_codes(table: Table, selection: Selection[Any]) -> Table:
    return replace(table, missing=(*table.missing, *(selection.missing or ())))


def assigned(selection: Selection[Any], table: Table, decision: Decision | None = None) -> Assigned:
    """Give each row its chances under PoLeCe's choice. A fitted model is in the decision alone."""
    table = with_missing_codes(table, selection)
    if decision:
        groups = decision.policies.groups(decision.chosen["polece"], selection, table)
    else:
        groups = selection.groups(table)
    arms = list(dict.fromkeys(arm for chances in groups.chances for arm in chances))
    rows = [[chances.get(arm, 0) for arm in arms] for chances in groups.chances]
    return Assigned(arms, np.array([*rows, [nan] * len(arms)], float)[groups.group.codes], groups)
