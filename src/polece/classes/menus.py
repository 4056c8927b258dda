"""One option from a list."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from polece.cautions import support_cautions
from polece.classes.protocol import EVERYONE, Assignment, Groups, Kind, NewRows, Shown, in_words
from polece.core.arrays import Ints
from polece.core.critical import CriticalValue, Settings
from polece.core.finite import FiniteClass, list_members, member_risks
from polece.core.policies import Policy
from polece.errors import InputError
from polece.files import Columns, Json
from polece.inputs.labels import Labels
from polece.problem import Problem


def name_of(problem: Problem, policy: Policy) -> Assignment:
    """Of a policy that takes one estimate from each cell."""
    arms = [problem.options[at % len(problem.options)] for at in np.flatnonzero(policy.weights)]
    return dict(zip(problem.cells, arms, strict=True)) if problem.cells else arms[0]


def estimates_of(problem: Problem, name: Assignment) -> Ints:
    if isinstance(name, str):
        wanted = problem.slots([name] * len(problem.usable))
    elif problem.cells and set(name) == set(problem.cells):
        wanted = problem.slots(name[cell] for cell in problem.cells)
    else:
        raise InputError("a policy is one label, or one arm for each of the class's cells")
    if not problem.usable.flat[wanted].all():
        raise InputError(f"{in_words(name)} uses an arm that was left out of the class")
    return wanted


@dataclass(frozen=True, eq=False)
class Listed:
    """A menu; with several cells, a menu of every way to take one arm from each."""

    problem: Problem
    members: FiniteClass

    def critical_value(self, settings: Settings) -> CriticalValue:
        return self.members.critical_value(settings)

    def at(self, critical: CriticalValue) -> "Listed":
        problem, members = self.problem, self.members
        if problem.guarantee:
            risks = problem.guarantee.risks(problem.estimates, members.members, critical.value)
        elif problem.log_scale and critical.value:
            ratios = np.abs(members.values)
            logs = np.minimum(-problem.sign * critical.value * members.risks / ratios, 200)
            risks = ratios * np.abs(np.expm1(logs)) / critical.value
        else:
            return self
        return replace(self, members=replace(members, stated_risks=risks))

    def best(self, penalty: float) -> Policy:
        return self.members.best(penalty)

    def expected_utility(self, aversion: float) -> Policy:
        values, risks = self.members.options()
        return self.members.policy(int(np.lexsort((risks, aversion * risks**2 / 2 - values))[0]))

    def frontier(self, critical: float) -> list[Policy]:
        return self.members.frontier(critical)

    def name(self, policy: Policy) -> Assignment:
        return name_of(self.problem, policy)

    def member(self, name: Assignment) -> Policy:
        return self.members.policy(self.members.index(estimates_of(self.problem, name)))

    def design_risk(self, policy: Policy) -> float:
        if self.members.stated_risks is None:
            return policy.risk
        return self.problem.design_risk(np.flatnonzero(policy.weights))

    def listed(self) -> FiniteClass:
        return self.members

    def record(self) -> Json:
        return {"options": len(self.members.members)}

    def details(self, policy: Policy) -> Json:
        return {}

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns:
        problem, members = self.problem, self.members.members
        values, risks = self.members.options()
        arms = np.array(problem.options, dtype=object)[members % len(problem.options)]
        cells = np.array([f"{cell}: " for cell in problem.cells] or [""], dtype=object)
        table = {
            "policy": ["; ".join(cells + row) for row in arms],
            "value": (problem.sign * values + 0.0).tolist(),
            "std_error": risks.tolist(),
            "bound": (problem.sign * (values - critical * risks) + 0.0).tolist(),
        }
        for rule, found in chosen.items():
            table[rule] = found.weights[members].prod(axis=1).astype(int).tolist()
        if problem.support:
            table["units"] = problem.support.units[members].sum(axis=1).tolist()
            table["fewest_clusters"] = problem.support.clusters[members].min(1).tolist()
            table["design_std_error"] = member_risks(problem.estimates, members).tolist()
        return table

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        return support_cautions(self.problem, chosen, critical)


def build(problem: Problem, settings: Settings) -> Listed:
    return Listed(problem, FiniteClass(problem.oriented, list_members(problem.usable)))


def _rows(panel: Shown, names: Sequence[str]) -> list[list[str]]:
    return [[name, choice["policy"]] for name, choice in panel.choices.items()]


def _groups(selection: Json, choice: Json, table: NewRows) -> Groups:
    return Groups(Labels(np.zeros(len(table), np.intp), (EVERYONE,)), [{choice["policy"]: 1}])


KIND = Kind(
    "menu",
    lambda problem: True,
    build,
    "all {} options",
    "Policies",
    _rows,
    _groups,
    whole=str,
    one_line=True,
)
