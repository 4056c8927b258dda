"""A lottery within each cell, so that at most a share of people get an arm.

It is an allocation in which every cell holds an equal part of the budget.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polece.cautions import plain_caution, support_cautions
from polece.classes.cells import in_cells
from polece.classes.protocol import EVERYONE, Assignment, Groups, Kind, NewRows, Shown, table_of
from polece.core.allocations import Allocations, cone_critical_value
from polece.core.arrays import Floats, Ints
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits
from polece.core.policies import Policy, most_useful_mix
from polece.errors import InputError
from polece.files import Columns, Json
from polece.problem import Problem


@dataclass(frozen=True, eq=False)
class Lotteries:
    """A policy's weights are its chances, over all arms within cells."""

    problem: Problem
    estimates: Estimates
    usable: Ints
    shares: Allocations  # of the usable estimates
    taken: Floats  # capped arms x usable estimates: the share of people, less the arm's capacity

    def _policy(self, chances: Floats) -> Policy:
        return Policy(chances, float(chances @ self.estimates.values), self.estimates.risk(chances))

    def _lottery(self, allocation: Policy) -> Policy:
        chances = np.zeros(self.problem.usable.shape)
        chances.flat[self.usable] = np.where(allocation.weights > 1e-8, allocation.weights, 0)
        return self._policy((chances / chances.sum(axis=1, keepdims=True)).ravel())

    def critical_value(self, settings: Settings) -> CriticalValue:
        if settings.method == "paper":
            return self.shares.critical_value(settings)
        # Free coordinates: each cell's first arm for all, and moves from it to the other arms.
        cell = self.usable // len(self.problem.options)
        first = np.searchsorted(cell, cell)
        identity, leads = np.eye(len(cell)), first == np.arange(len(cell))
        basis = np.column_stack([leads, (identity - identity[:, first])[:, ~leads]])
        covariance = basis.T @ self.shares.estimates.dense_covariance() @ basis
        free = Estimates.correlated(np.zeros(len(covariance)), covariance)
        return cone_critical_value(free, np.vstack([basis, -self.taken @ basis]), settings)

    def at(self, critical: CriticalValue) -> "Lotteries":
        return self

    def best(self, penalty: float) -> Policy:
        return self._lottery(self.shares.best(penalty))

    def expected_utility(self, aversion: float) -> Policy:
        return most_useful_mix(self.best, aversion)

    def frontier(self, critical: float) -> list[Policy]:
        return list(map(self._lottery, self.shares.frontier(critical)))

    def name(self, policy: Policy) -> Assignment:
        cells, rows = (
            self.problem.cells or [EVERYONE],
            policy.weights.reshape(self.problem.usable.shape),
        )
        return {
            cell: dict(zip(self.problem.options, row.tolist(), strict=True))
            for cell, row in zip(cells, rows, strict=True)
        }

    def member(self, name: Assignment) -> Policy:
        problem, cells = self.problem, self.problem.cells or (EVERYONE,)
        given = dict.fromkeys(cells, name) if isinstance(name, str) else name
        if set(given) != set(cells):
            raise InputError("a lottery gives arms and their chances for each of the class's cells")
        chances = np.zeros(problem.usable.shape)
        for row, cell in zip(chances, cells, strict=True):
            own: Any = given[cell]
            for arm, chance in ({own: 1} if isinstance(own, str) else own).items():
                row[problem.position(arm)] = chance
        if not self.shares.limits.allows(chances.flat[self.usable] / len(cells)):
            raise InputError(
                "a cell's chances must add up to 1, within the capacities and usable arms"
            )
        return self._policy(chances.ravel())

    def design_risk(self, policy: Policy) -> float:
        return self.problem.estimates.risk(policy.weights)

    def listed(self) -> None:
        return None

    def record(self) -> Json:
        limits = zip(self.problem.options, self.problem.capacity, strict=True)
        return {
            "options": len(self.problem.options),
            "capacity": {arm: most for arm, most in limits if most < 1},
        }

    def details(self, policy: Policy) -> Json:
        return {}

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns:
        return table_of(self, self.frontier(critical), chosen, critical, self.problem.sign)

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        if self.problem.guarantee:
            return support_cautions(self.problem, chosen, None)
        return plain_caution(self.problem)


def _build(problem: Problem, settings: Settings) -> Lotteries:
    assert problem.support
    assert problem.support.shares is not None
    estimates, usable = problem.widened(settings.alpha), np.flatnonzero(problem.usable)
    (cell, arm), cells = np.divmod(usable, len(problem.options)), len(problem.usable)
    capacity, people = np.array(problem.capacity), problem.support.shares[cell]
    capped = np.flatnonzero(capacity < 1)
    taken = people * ((arm == capped[:, None]) - capacity[capped, None])
    inside = 1.0 * (cell == np.arange(1, cells)[:, None])
    parts = np.full(cells - 1, 1 / cells)
    groups, caps = np.vstack([inside, -inside, cells * taken]), np.r_[parts, -parts, 0 * capped]
    try:
        limits = ShareLimits(np.zeros(len(usable)), np.ones(len(usable)), groups, caps)
    except InputError as error:
        raise InputError(
            "infeasible capacity: the arms that can be used have too few places for everyone"
        ) from error
    own = estimates.subset(usable)
    scaled = Estimates.correlated(cells * own.values, cells**2 * own.dense_covariance())
    return Lotteries(problem, estimates, usable, Allocations(scaled, limits), taken)


def _rows(panel: Shown, names: Sequence[str]) -> list[list[str]]:
    policies = [panel.choices.get(name, {}).get("policy") for name in names]
    return [
        [
            f"{panel.cell(cell)}: {arm}",
            *(f"{each[cell][arm]:.3f}" if each else "" for each in policies),
        ]
        for cell, arms in panel.choices["PoLeCe"]["policy"].items()
        for arm in arms
        if any(each and each[cell][arm] for each in policies)
    ]


def _groups(selection: Json, choice: Json, table: NewRows) -> Groups:
    return replace(in_cells(selection, choice["policy"], table), lottery=True)


KIND = Kind(
    "lottery",
    lambda problem: bool(problem.capacity),
    _build,
    "every lottery over {} arms that keeps to the capacity",
    "Chance of each arm",
    _rows,
    _groups,
)
