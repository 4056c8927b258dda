"""One arm for each cell, where the rules are too many to list.

A rule's squared risk is taken as a sum over its cells, so every optimum lies on a hull that is
quick to trace. The bound holds for any such risk, as long as the bootstrap uses the same one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np

from polece.cautions import plain_caution, support_cautions
from polece.classes import cells
from polece.classes.menus import estimates_of, name_of
from polece.classes.protocol import Assignment, table_of
from polece.core import critical, sums
from polece.core.arrays import Floats, Ints
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.frontier import upper_hull
from polece.core.policies import Policy, best_of, most_useful
from polece.defaults import MAX_POLICIES
from polece.errors import InputError
from polece.files import Columns, Json
from polece.problem import Problem


@dataclass(frozen=True, eq=False)
class Unlisted:
    problem: Problem
    estimates: Estimates  # with the covariance that the bootstrap draws from
    variances: Floats  # cells x arms, and infinite where an arm is left out

    def _policy(self, member: Ints) -> Policy:
        weights = np.zeros(len(self.estimates))
        weights[member] = 1
        risk = float(np.sqrt(self.variances.flat[member].sum()))
        return Policy(weights, float(self.estimates.values[member].sum()), risk)

    @cached_property
    def _vertices(self) -> list[Policy]:
        values = self.estimates.values.reshape(self.variances.shape)
        return [self._policy(member) for member in sums.vertices(values, self.variances)]

    def critical_value(self, settings: Settings) -> CriticalValue:
        loadings = self.estimates.loadings().T

        def paired(normals: Floats) -> Floats:
            errors = (normals @ loadings).reshape(-1, *self.variances.shape)
            return np.column_stack(
                [sums.largest_ratio(side * errors, self.variances) for side in (1, -1)]
            )

        if settings.method == "paper":
            return critical.plain_bootstrap(
                lambda rows: paired(rows)[:, 0], len(loadings), settings
            )
        return critical.radial_bootstrap(paired, len(loadings), settings)

    def at(self, critical: CriticalValue) -> "Unlisted":
        return self

    def best(self, penalty: float) -> Policy:
        return best_of(self._vertices, penalty)

    def expected_utility(self, aversion: float) -> Policy:
        return most_useful(self._vertices, aversion)

    def frontier(self, critical: float) -> list[Policy]:
        values, risks = np.array([(each.value, each.risk) for each in self._vertices]).T
        return [self._vertices[at] for at in upper_hull(values, risks)]

    def name(self, policy: Policy) -> Assignment:
        return name_of(self.problem, policy)

    def member(self, name: Assignment) -> Policy:
        return self._policy(estimates_of(self.problem, name))

    def design_risk(self, policy: Policy) -> float:
        return self.problem.estimates.risk(policy.weights)

    def listed(self) -> None:
        return None

    def record(self) -> Json:
        return {"options": _size(self.problem), "additive": True}

    def details(self, policy: Policy) -> Json:
        return {}

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns:
        return table_of(self, self._vertices, chosen, critical, self.problem.sign)

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        if self.problem.guarantee:
            return support_cautions(self.problem, chosen, None)
        return plain_caution(self.problem)


def _size(problem: Problem) -> int:
    return prod(problem.usable.sum(axis=1).tolist())


def build(problem: Problem, settings: Settings) -> Unlisted:
    guarantee, support = (problem.valid or problem).guarantee, problem.support
    if guarantee is None or support is None or support.shares is None:
        raise InputError(
            "so many cell rules need the default method's estimates; leave out --plain"
        )
    estimates, own = problem.widened(settings.alpha), guarantee.allowances[0].sandwich.variance
    if problem.guarantee:  # what the widening added
        own = own + np.maximum(estimates.std_errors**2 - problem.estimates.std_errors**2, 0)

    # A cell's share of the population is estimated too, which matters as its mean is unusual.
    shares, shape = support.shares[:, None], problem.usable.shape
    means = estimates.values.reshape(shape) / shares
    usual = (
        0
        if problem.gain
        else np.sum(shares * means * problem.usable / problem.usable.sum(1)[:, None])
    )
    units = support.units.reshape(shape).sum(axis=1, keepdims=True)
    variances = own.reshape(shape) + (shares * (means - usual)) ** 2 / units
    return Unlisted(problem, estimates, np.where(problem.usable, variances, np.inf))


KIND = replace(
    cells.KIND,
    fits=lambda problem: bool(problem.cells) and _size(problem) > MAX_POLICIES,
    build=build,
)
