"""Cell rules: one arm for each cell."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from polece.common.defaults import MAX_POLICIES
from polece.core.arrays import combine
from polece.core.critical import Settings
from polece.errors import counted
from polece.policies.menus import Menu
from polece.policies.protocol import Problem, Search
from polece.policies.selection import EVERYONE, Groups, SavedChoice, Selection, Wording
from polece.policies.unlisted import rule_count, unlisted_search
from polece.reading.labels import Labels

if TYPE_CHECKING:
    from polece.reading.table import Table


class CellSelection(Selection[SavedChoice[dict[str, str]]], frozen=True):
    """A policy maps each cell, written as `female=0, married=1`, to an arm."""

    KIND = "cells"
    SCOPE = "all {} cell rules"
    TITLE = "Arm for each cell"

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        policies = {name: choice.policy for name, choice in self.choices.items()}
        return [
            [wording.cell(key), *(policies.get(name, {}).get(key, "") for name in names)]
            for key in self.rules.polece.policy
        ]

    def groups(self, table: "Table") -> Groups:
        chances = {cell: {arm: 1} for cell, arm in self.rules.polece.policy.items()}
        return in_cells(self, chances, table)


@dataclass(frozen=True)
class CellRules:
    """Every way to give each cell one arm."""

    saved: ClassVar[type[Selection[Any]]] = CellSelection

    def search(self, problem: Problem, settings: Settings) -> Search:
        if rule_count(problem.evidence) > MAX_POLICIES:
            return unlisted_search(problem, settings)
        return Menu().search(problem, settings)


def _columns(selection: Selection[Any], keys: Sequence[str]) -> list[str]:
    """Name the columns that make the cells. The first release stored them only in the keys."""
    if selection.by is not None:
        return selection.by
    found = [re.findall(r"(?:^|, )((?:(?!, )[^=])+)=", key) for key in keys]
    return [name for name in found[0] if all(name in each for each in found)]


def in_cells(
    selection: Selection[Any], chances: Mapping[str, Mapping[str, float]], table: "Table"
) -> Groups:
    """Put each new row into its cell, given each cell's chance of every arm."""
    keys = list(chances)
    columns = {name: table.labels(name) for name in _columns(selection, keys)}
    found = combine([column.codes + 1 for column in columns.values()], len(table))
    _, examples, counts = np.unique(found, return_index=True, return_counts=True)
    places, unknown = [], Counter[str]()
    for row, count in zip(examples, counts.tolist(), strict=True):
        gaps = [name for name, column in columns.items() if column.codes[row] < 0]
        parts = (f"{name}={column.names[column.codes[row]]}" for name, column in columns.items())
        key = "" if gaps else ", ".join(parts) or EVERYONE
        places.append(keys.index(key) if key in chances else -1)
        if key not in chances:
            unknown[f"no {gaps[0]}" if gaps else f"the unseen cell {key}"] += count
    causes = [f"{counted(count, 'row')} with {cause}" for cause, count in unknown.items()]
    return Groups(Labels(np.array(places)[found], tuple(keys)), list(chances.values()), causes)
