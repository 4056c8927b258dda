"""Limits on an allocation, from the user's bounds and group budgets."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from polece.core.arrays import Floats
from polece.core.limits import ShareLimits
from polece.defaults import MAX_CORRELATED
from polece.errors import InputError, SizeError
from polece.inputs.labels import find_label, label_of
from polece.inputs.programs import Programs, aligned, as_floats, labelled, menu_problem
from polece.inputs.table import Table
from polece.problem import Problem

Budget = float | tuple[float, float]


@dataclass(frozen=True, eq=False)
class Bounds:
    """A share is one number, one for each program, or a mapping for some programs.

    `groups` gives programs their group, and `budgets` a group its most, or (least, most).
    """

    min_share: Any = 0
    max_share: Any = 1
    groups: Any = None
    budgets: Mapping[str, Budget] | None = None

    @property
    def columns(self) -> list[str]:
        """The columns of a table that these bounds name."""
        given = self.min_share, self.max_share, self.groups
        return [name for name in given if isinstance(name, str)]

    def read_from(self, table: Table) -> "Bounds":
        shares = [
            table.numbers(share) if isinstance(share, str) else share
            for share in (self.min_share, self.max_share)
        ]
        named = isinstance(self.groups, str)
        groups = list(table.labels(self.groups).categorical()) if named else self.groups
        return Bounds(shares[0], shares[1], groups, self.budgets)


def allocation_problem(programs: Programs, bounds: Bounds, minimize: bool) -> Problem:
    problem, labels, kept = menu_problem(programs, minimize), programs.labels, programs.kept
    if len(kept) > MAX_CORRELATED:
        raise SizeError(f"an allocation can have {MAX_CORRELATED:,} programs, not {len(kept):,}")
    lower = _shares(bounds.min_share, labels, "min_share", 0)
    upper = _shares(bounds.max_share, labels, "max_share", 1)
    if not np.isscalar(bounds.min_share):
        for at, fault in programs.faults.items():
            if lower[at] > 0:
                raise InputError(f"{labels[at]!r} has a minimum share but is left out: {fault}")
    groups, caps = _budgets(bounds, labels)
    return replace(problem, limits=ShareLimits(lower[kept], upper[kept], groups[:, kept], caps))


def _by_label(given: Any) -> bool:
    return isinstance(given, Mapping) or labelled(given)


def _shares(given: Any, labels: tuple[str, ...], what: str, default: float) -> Floats:
    if np.isscalar(given):
        return np.full(len(labels), as_floats(given, what))
    if not _by_label(given):
        shares = aligned(given, labels, what)
    else:
        shares = np.full(len(labels), np.nan)
        for label, share in given.items():
            shares[find_label(label, labels, "program", "the values")] = as_floats(share, what)
    return np.where(np.isnan(shares), default, shares)


def _budgets(bounds: Bounds, labels: tuple[str, ...]) -> tuple[Floats, Floats]:
    if (bounds.groups is None) != (not bounds.budgets):
        raise InputError("groups and their budgets must be given together")
    if not bounds.budgets:
        return np.empty((0, len(labels))), np.empty(0)
    if _by_label(bounds.groups):
        found = {
            find_label(label, labels, "program", "the values"): group
            for label, group in bounds.groups.items()
        }
    elif len(found := dict(enumerate(bounds.groups))) != len(labels):
        raise InputError(f"there are {len(found)} groups for {len(labels)} programs")
    membership = {at: label_of(group) for at, group in found.items() if pd.notna(group) is True}
    names = list(dict.fromkeys(membership.values()))
    rows, caps = [], []
    for group, budget in bounds.budgets.items():
        name = names[find_label(group, names, "group", "the programs")]
        ends = as_floats((0, budget) if np.isscalar(budget) else budget, "a budget")
        if ends.shape != (2,) or not 0 <= ends[0] <= ends[1] <= 1:
            raise InputError(f"the budget of {name!r} must be a share, or (least, most), in [0, 1]")
        inside = np.array([membership.get(at) == name for at in range(len(labels))], dtype=float)
        for row, cap, binds in ((-inside, -ends[0], ends[0] > 0), (inside, ends[1], ends[1] < 1)):
            if binds:
                rows.append(row)
                caps.append(cap)
    return np.reshape(rows, (-1, len(labels))), np.array(caps)
