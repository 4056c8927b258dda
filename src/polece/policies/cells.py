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
from polece.errors import InputError, counted, listing
from polece.policies.menus import Menu
from polece.policies.protocol import Problem, Search
from polece.policies.selection import Groups, Part, SavedChoice, Selection, Wording
from polece.policies.unlisted import rule_count, unlisted_search
from polece.reading.labels import Labels

if TYPE_CHECKING:
    from polece.reading.table import Table


class CellSelection(Selection[SavedChoice[dict[str, str]]], frozen=True):
    """A policy maps each cell, written as `female=0, married=1`, to an arm."""

    KIND = "cells"
    SCOPE = "{} rules"
    TITLE = "Arm for each cell"

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        policies = {name: choice.policy for name, choice in self.choices.items()}
        return [
            [wording.cell(key), *(policies.get(name, {}).get(key, "") for name in names)]
            for key in self.rules.polece.policy
        ]

    def parts(self, choice: SavedChoice[dict[str, str]]) -> list[Part]:
        return cell_parts(self, {cell: {arm: 1} for cell, arm in choice.policy.items()})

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


def cell_labels(selection: Selection[Any], keys: Sequence[str]) -> dict[str, list[str]]:
    """Split the keys of the cells into each column's label in every cell."""
    names = _columns(selection, keys)
    pattern = re.compile(", ".join(f"{re.escape(name)}=(.*?)" for name in names))
    found = [pattern.fullmatch(key) for key in keys]
    if names and None in found:
        raise InputError(
            f"the rule's cell {keys[found.index(None)]!r} does not name {listing(names)}"
            "; restore selection.json, or run the analysis again"
        )
    return {name: [each[at + 1] for each in found if each] for at, name in enumerate(names)}


def cell_parts(selection: Selection[Any], chances: Mapping[str, Mapping[str, float]]) -> list[Part]:
    labels = cell_labels(selection, list(chances))
    return [
        Part(own, [(name, f"{name} is {each[at]}") for name, each in labels.items()], cell)
        for at, (cell, own) in enumerate(chances.items())
    ]


def in_cells(
    selection: Selection[Any], chances: Mapping[str, Mapping[str, float]], table: "Table"
) -> Groups:
    """Put each new row into its cell, given each cell's chance of every arm."""
    from polece.reading.matching import labels_like

    keys, unknown = list(chances), Counter[str]()
    possible = np.ones(len(table), dtype=bool)
    # The trial's cells come first, so that they and the new rows are numbered together.
    codes = []
    for name, labels in cell_labels(selection, keys).items():
        known = list(dict.fromkeys(labels))
        column = labels_like(table, name, selection.column(name), known)
        for cause, rows in {**column.unknown, f"no {name}": column.gaps}.items():
            unknown[cause] += int(np.sum(rows & possible))
            possible &= ~rows
        codes.append(
            np.r_[list(map(known.index, labels)), np.nan_to_num(column.values)].astype(np.intp)
        )
    combined = combine(codes, len(keys) + len(table))
    places = np.full(combined.max() + 1, -1)
    places[combined[: len(keys)]] = np.arange(len(keys))
    found = places[combined[len(keys) :]]
    unknown["a combination of values that the trial did not have"] = int(
        np.sum(possible & (found < 0))
    )
    causes = [f"{counted(count, 'row')} with {cause}" for cause, count in (+unknown).items()]
    return Groups(
        Labels(np.where(possible, found, -1), tuple(keys)), list(chances.values()), causes
    )
