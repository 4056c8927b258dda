"""A tree as it is saved, in the user's own names and units, to be read or applied to new rows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import TYPE_CHECKING, Annotated

import numpy as np
from msgspec import UNSET, UnsetType

from polece.common.records import about, recast
from polece.core.arrays import Bools, Ints
from polece.errors import InputError, counted
from polece.policies.selection import (
    EVERYONE,
    Diagram,
    Groups,
    Part,
    SavedChoice,
    Selection,
    Wording,
    in_words,
)
from polece.policies.trees.features import Ordering
from polece.policies.trees.nodes import Node, day
from polece.policies.trees.sentences import diagram, leaf_parts
from polece.reading.labels import Labels

if TYPE_CHECKING:
    from polece.reading.matching import Matched
    from polece.reading.table import Table


class TreeChoice(SavedChoice[dict[str, str | dict[str, float]]], frozen=True, kw_only=True):
    """One rule's choice. Only a tree has the last field."""

    tree: Annotated[Node, about("The tree itself.")]


class TreeSelection(Selection[TreeChoice], frozen=True):
    """Each choice has a `tree`, and its policy maps the leaves to arms."""

    KIND = "tree"
    NOUN = "tree"
    SCOPE = "all trees to depth {}"
    NOT_ALLOWED = "gives an arm to a group in which the trial never tried it"
    TITLE = "Trees"

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        return [
            [
                name * (at == 0),
                f"{in_words({words: leaf.chances or leaf.arm})} ({counted(leaf.rows or 0, 'row')})",
            ]
            for name, choice in self.choices.items()
            for at, (words, leaf) in enumerate(leaves(choice.tree))
        ]

    def __post_init__(self) -> None:
        choice = self.rules.polece
        given = (leaf.chances or leaf.arm for _, leaf in leaves(choice.tree))
        if sorted(map(_canonical, choice.policy.values())) != sorted(map(_canonical, given)):
            raise InputError(
                "rules.polece.policy and rules.polece.tree give different arms; edit both"
            )

    def matched(self, table: "Table") -> dict[str, "Matched"]:
        from polece.reading.matching import labels_like, numbers_like

        found = {}
        for split in _splits(self.rules.polece.tree):
            name = split.feature or ""
            record = self.column(name, split.type or "number")
            if name not in found:
                known = split.known
                found[name] = (
                    labels_like(table, name, record, known)
                    if known
                    else numbers_like(table, name, record)
                )
        return found

    def groups(self, table: "Table") -> Groups:
        return in_leaves(self.rules.polece.tree, self.matched(table), len(table))

    def diagram(self) -> Diagram:
        return diagram(self.rules.polece.tree, self.column)

    def parts(self, choice: TreeChoice) -> list[Part]:
        return list(leaf_parts(choice.tree, self.column))


def _canonical(given: str | Mapping[str, float] | None) -> str:
    return str(sorted(given.items())) if isinstance(given, Mapping) else str(given)


def split_node(ordering: Ordering, last: int, yes: Node, no: Node) -> Node:
    """Return the split that sends the bins up to `last` down the branch `yes`."""
    at_most: float | UnsetType | None = UNSET
    if ordering.category is UNSET:
        at_most, missing_first = ordering.ends[last], ordering.missing_first
    else:
        missing_first = ordering.category is None
    missing = ("yes" if missing_first else "no") if ordering.gaps else None
    return recast(ordering, Node, at_most=at_most, missing=missing, yes=yes, no=no)


def conditions(split: Node) -> dict[str, str]:
    """Put each branch of a split into words."""
    name, limit = split.feature, split.at_most
    if labels := " or ".join(split.categories):
        words = {"yes": f"{name} is {labels}", "no": f"{name} is not {labels}"}
    elif limit is None or limit is UNSET:
        return {"yes": f"{name} is missing", "no": f"{name} is not missing"}
    elif split.type == "yes/no" and limit == 0:
        words = {"yes": f"{name} is not {split.unit}", "no": f"{name} is {split.unit}"}
    else:
        shown = f"{limit:.12g} {(split.unit or '') * (split.type == 'number')}".strip()
        if split.type == "date":
            shown = day(limit)
        words = {"yes": f"{name} <= {shown}", "no": f"{name} > {shown}"}
    return {key: text + " or missing" * (key == split.missing) for key, text in words.items()}


def leaves(node: Node, path: Mapping[object, str] | None = None) -> Iterator[tuple[str, Node]]:
    """Yield each leaf with the conditions that lead to it, less any that a later one implies."""
    path = path or {}
    if not node.branches:
        parts = (
            f"({each})" if len(path) > 1 and each.endswith(" or missing") else each
            for each in path.values()
        )
        yield " and ".join(parts) or EVERYONE, node
    for branch, child in node.branches.items():
        words, limited = conditions(node)[branch], isinstance(node.at_most, float)
        key = (node.feature, branch, branch == node.missing) if limited else words
        yield from leaves(child, {**path, key: words})


def _splits(node: Node) -> Iterator[Node]:
    if node.branches:
        yield node
    for child in node.branches.values():
        yield from _splits(child)


def _answers(split: Node, column: "Matched") -> tuple[Bools, dict[str, Bools]]:
    """Return which rows take the branch `yes`, and by cause those that can take neither."""
    from polece.reading.matching import at_most

    if split.known:
        places = [at for at, label in enumerate(split.known) if label in split.categories]
        yes = np.isin(column.values, places)
    else:
        yes = at_most(column.values, split.at_most if isinstance(split.at_most, float) else -inf)
    unknown = dict(column.unknown)
    if split.missing not in ("yes", "no"):
        unknown[f"no {split.feature}"] = column.gaps
    return np.where(column.gaps, split.missing == "yes", yes), unknown


def in_leaves(tree: Node, columns: Mapping[str, "Matched"], rows: int) -> Groups:
    """Send each new row down the tree."""
    found, unknown = dict(leaves(tree)), Counter[str]()
    codes, places = np.full(rows, -1), iter(range(len(found)))

    def send(node: Node, here: Ints) -> None:
        if not node.branches:
            codes[here] = next(places)
            return
        yes, causes = _answers(node, columns[node.feature or ""])
        for cause, stuck in causes.items():
            unknown[cause] += int(stuck[here].sum())
            here = here[~stuck[here]]
        send(node.branches["yes"], here[yes[here]])
        send(node.branches["no"], here[~yes[here]])

    send(tree, np.arange(rows))
    causes = [f"{counted(count, 'row')} with {cause}" for cause, count in (+unknown).items()]
    arms = [leaf.shares for leaf in found.values()]
    return Groups(
        Labels(codes, tuple(found)),
        arms,
        causes,
        [note for column in columns.values() for note in column.notes],
    )
