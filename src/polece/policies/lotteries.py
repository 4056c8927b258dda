"""Lotteries within cells, so that at most a given share of people get an arm.

A lottery is an allocation in which every cell holds an equal part of the budget.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np

from polece.common.records import about, recast
from polece.core.allocations import Simplex, cone_critical_value
from polece.core.arrays import Floats, Ints
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits
from polece.core.policies import Policy
from polece.errors import InputError, listing
from polece.policies.cells import cell_parts, in_cells
from polece.policies.protocol import Problem, Search
from polece.policies.selection import (
    EVERYONE,
    Assignment,
    Groups,
    Part,
    SavedChoice,
    Selection,
    Wording,
)

if TYPE_CHECKING:
    from polece.reading.table import Table


class LotterySelection(
    Selection[SavedChoice[dict[str, dict[str, float]]]], frozen=True, kw_only=True
):
    """A policy maps each cell, or `everyone`, to its chance of each arm."""

    capacity: Annotated[dict[str, float], about("The largest share of people for each capped arm.")]

    KIND = "lottery"
    NOUN = "lottery"
    SCOPE = "all lotteries over {} arms that keep to the capacity"
    NOT_ALLOWED = "passes a capacity"
    MIXES = True
    TITLE = "Chance of each arm"

    @property
    def capacities(self) -> Mapping[str, float]:
        return self.capacity

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        policies = [found.policy if (found := self.choices.get(name)) else None for name in names]
        return [
            [
                f"{wording.cell(cell)}: {arm}",
                *(f"{each[cell][arm]:.3f}" if each else "" for each in policies),
            ]
            for cell, arms in self.rules.polece.policy.items()
            for arm in arms
            if any(each and each[cell][arm] for each in policies)
        ]

    def parts(self, choice: SavedChoice[dict[str, dict[str, float]]]) -> list[Part]:
        return cell_parts(self, choice.policy)

    def __post_init__(self) -> None:
        for cell, chances in self.rules.polece.policy.items():
            if min(chances.values(), default=0) < 0 or abs(sum(chances.values()) - 1) > 1e-4:
                raise InputError(
                    f"the chances in rules.polece.policy for {cell!r} must be 0 or more and add up "
                    f"to 1, but they are {listing(f'{each:.4g}' for each in chances.values())}"
                )

    def groups(self, table: "Table") -> Groups:
        return within_capacity(in_cells(self, self.rules.polece.policy, table), self.capacity)


def within_capacity(groups: Groups, capacity: Mapping[str, float]) -> Groups:
    """Mark the groups as a lottery, and warn if these rows would pass a capacity."""
    notes, rows = list(groups.notes), len(groups.group.codes)
    sizes = np.bincount(groups.group.codes + 1, minlength=len(groups.chances) + 1)[1:]
    for arm, most in capacity.items():
        expected = sizes @ [chances.get(arm, 0) for chances in groups.chances]
        if expected > most * rows + 0.5:
            notes.append(
                f"About {expected:,.0f} of these {rows:,} rows would get {arm!r}, which passes "
                f"its capacity of {100 * most:.4g}%, because their mix of people differs from the "
                "trial's. Choose again with a lower --capacity."
            )
    return replace(groups, notes=notes, lottery=True)


def check_capacity(capacity: Sequence[float]) -> None:
    if not all(0 <= most <= 1 for most in capacity):
        raise InputError("a capacity is a share of people, from 0 to 1")
    if (places := sum(capacity)) < 1 - 1e-9:
        raise InputError(
            f"infeasible capacity: the arms have places for only {places:.4g} of people; raise a "
            "capacity, or leave one arm without a limit"
        )


@dataclass(frozen=True)
class Lotteries:
    """Every lottery within the cells that keeps to the capacities."""

    capacity: tuple[float, ...]  # the largest share of people that each arm can take
    saved: ClassVar[type[Selection[Any]]] = LotterySelection

    def __post_init__(self) -> None:
        check_capacity(self.capacity)

    def search(self, problem: Problem, settings: Settings) -> Search:
        return _search(problem, self.capacity, settings)


@dataclass(frozen=True, eq=False)
class LotterySearch(Search):
    """A policy's weights are its chances of each arm in each cell."""

    capacity: tuple[float, ...]
    estimates: Estimates
    usable: Ints
    shares: Simplex  # over the usable estimates
    excess: Floats  # for each capped arm, how far each estimate's people would pass its capacity

    def _policy(self, chances: Floats) -> Policy:
        return Policy(chances, float(chances @ self.estimates.values), self.estimates.risk(chances))

    def _lottery(self, allocation: Policy) -> Policy:
        chances = np.zeros(self.evidence.usable.shape)
        chances.flat[self.usable] = np.where(allocation.weights > 1e-8, allocation.weights, 0)
        return self._policy((chances / chances.sum(axis=1, keepdims=True)).ravel())

    def critical_value(self, settings: Settings) -> CriticalValue:
        if settings.method == "paper":
            return self.shares.critical_value(settings)
        # Change to free coordinates: the first arm in every cell, and each move to another arm.
        cell = self.usable // len(self.evidence.options)
        first = np.searchsorted(cell, cell)
        identity, leads = np.eye(len(cell)), first == np.arange(len(cell))
        basis = np.column_stack([leads, (identity - identity[:, first])[:, ~leads]])
        covariance = basis.T @ self.shares.estimates.dense_covariance() @ basis
        free = Estimates.correlated(np.zeros(len(covariance)), covariance)
        return cone_critical_value(free, np.vstack([basis, -self.excess @ basis]), settings)

    def best(self, penalty: float) -> Policy:
        return self._lottery(self.shares.best(penalty))

    def frontier(self, critical: float) -> list[Policy]:
        return list(map(self._lottery, self.shares.frontier(critical)))

    def name(self, policy: Policy) -> Assignment:
        cells, rows = (
            self.evidence.cells or [EVERYONE],
            policy.weights.reshape(self.evidence.usable.shape),
        )
        return {
            cell: dict(zip(self.evidence.options, row.tolist(), strict=True))
            for cell, row in zip(cells, rows, strict=True)
        }

    def member(self, name: Assignment) -> Policy:
        evidence, cells = self.evidence, self.evidence.cells or (EVERYONE,)
        given = dict.fromkeys(cells, name) if isinstance(name, str) else name
        if set(given) != set(cells):
            raise InputError("a lottery gives arms and their chances for each of the class's cells")
        chances = np.zeros(evidence.usable.shape)
        for row, cell in zip(chances, cells, strict=True):
            own: Any = given[cell]
            for arm, chance in ({own: 1} if isinstance(own, str) else own).items():
                row[evidence.position(arm)] = chance
        if not self.shares.limits.allows(chances.flat[self.usable] / len(cells)):
            raise InputError(
                "a cell's chances must add up to 1, within the capacities and usable arms"
            )
        return self._policy(chances.ravel())

    @property
    def size(self) -> int:
        return len(self.evidence.options)

    def save(self, selection: Selection[Any]) -> Selection[Any]:
        limits = zip(self.evidence.options, self.capacity, strict=True)
        return recast(
            selection, LotterySelection, capacity={arm: most for arm, most in limits if most < 1}
        )


def _search(problem: Problem, capacities: tuple[float, ...], settings: Settings) -> LotterySearch:
    evidence = problem.evidence
    assert evidence.support
    assert evidence.support.shares is not None
    estimates, usable = evidence.widened(settings.alpha), np.flatnonzero(evidence.usable)
    (cell, arm), cells = np.divmod(usable, len(evidence.options)), len(evidence.usable)
    capacity, people = np.array(capacities), evidence.support.shares[cell]
    capped = np.flatnonzero(capacity < 1)
    excess = people * ((arm == capped[:, None]) - capacity[capped, None])
    inside = 1.0 * (cell == np.arange(1, cells)[:, None])
    parts = np.full(cells - 1, 1 / cells)
    groups, caps = np.vstack([inside, -inside, cells * excess]), np.r_[parts, -parts, 0 * capped]
    try:
        limits = ShareLimits(np.zeros(len(usable)), np.ones(len(usable)), groups, caps)
    except InputError as error:
        raise InputError(
            "infeasible capacity: the arms that can be used have too few places for everyone"
            "; raise a capacity, or merge cells"
        ) from error
    own = estimates.subset(usable)
    scaled = Estimates.correlated(cells * own.values, cells**2 * own.dense_covariance())
    return LotterySearch(problem, capacities, estimates, usable, Simplex(scaled, limits), excess)
