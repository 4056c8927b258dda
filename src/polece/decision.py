"""The rules, applied to a problem at a critical value, and the records that report them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from math import inf, isnan, nan
from numbers import Real

import numpy as np

from polece.cautions import cautions
from polece.core.allocations import Allocations
from polece.core.critical import CriticalValue, Settings
from polece.core.finite import FiniteClass, member_risks
from polece.core.policies import Policy
from polece.errors import InputError
from polece.files import Columns, Json, columns_of
from polece.problem import Problem

FORMAT = 1
Assignment = str | Mapping[str, str] | Mapping[str, float]


@dataclass(frozen=True)
class Choice:
    """A policy: a label (menu), cell -> arm (cell rules) or label -> share (allocation).

    `bound` is a lower bound, or an upper one when the outcome is minimised. It lies
    `std_error` times the critical value from `value`. In a trial `std_error` is widened for the
    bound to hold, and `design_std_error` is the ordinary standard error; otherwise they are equal.
    """

    policy: Assignment
    value: float
    std_error: float
    bound: float
    design_std_error: float = nan

    def __post_init__(self) -> None:
        if isnan(self.design_std_error):
            object.__setattr__(self, "design_std_error", self.std_error)


def check_penalty(penalty: float | None) -> None:
    if penalty is not None and not (isinstance(penalty, Real) and 0 <= float(penalty) < inf):
        raise InputError(f"the penalty must be a finite number, 0 or more, not {penalty!r}")


def in_words(policy: Assignment) -> str:
    if isinstance(policy, str):
        return policy
    return "; ".join(
        f"{key}: {item}" if isinstance(item, str) else f"{key}: {item:.4g}"
        for key, item in policy.items()
        if item
    )


@dataclass(frozen=True, eq=False)
class Decision:
    problem: Problem
    settings: Settings
    critical: CriticalValue
    penalty: float | None = None

    @classmethod
    def of(cls, problem: Problem, settings: Settings, penalty: float | None = None) -> "Decision":
        check_penalty(penalty)
        return cls(problem, settings, problem.policies.critical_value(settings), penalty)

    @cached_property
    def policies(self) -> FiniteClass | Allocations:
        """The problem's class, with the risks at which value - q x risk is the true bound."""
        problem, policies, critical = self.problem, self.problem.policies, self.critical.value
        if isinstance(policies, Allocations):
            return policies
        if problem.guarantee:
            risks = problem.guarantee.risks(problem.estimates, policies.members, critical)
            return replace(policies, stated_risks=risks)
        if problem.log_scale and critical:
            ratios = np.abs(policies.values)
            logs = np.minimum(-problem.sign * critical * policies.risks / ratios, 200)
            return replace(policies, stated_risks=ratios * np.abs(np.expm1(logs)) / critical)
        return policies

    @cached_property
    def chosen(self) -> dict[str, Policy]:
        chosen = {"polece": self.policies.best(self.critical.value), "ewm": self.policies.best(0)}
        if self.problem.control is not None:
            chosen["control"] = self.member(self.problem.control)
        if self.penalty is not None:
            chosen["risk_aware"] = self.policies.best(self.penalty)
        return chosen

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = cautions(self.problem, self.chosen, self.critical, self.settings)
        return (*self.problem.warnings, *found)

    def describe(self, policy: Policy) -> Choice:
        problem, sign = self.problem, self.problem.sign
        named: Assignment
        if problem.kind == "allocation":
            named = dict(zip(problem.options, policy.weights.tolist(), strict=True))
        else:
            taken = np.flatnonzero(policy.weights) % len(problem.options)
            arms = [problem.options[arm] for arm in taken]
            named = dict(zip(problem.cells, arms, strict=True)) if problem.cells else arms[0]
        bound = policy.bound(self.critical.value)
        restated = problem.guarantee or problem.log_scale
        design = problem.design_risk(np.flatnonzero(policy.weights)) if restated else nan
        return Choice(named, sign * policy.value + 0.0, policy.risk, sign * bound + 0.0, design)

    def member(self, policy: Assignment) -> Policy:
        """The member with this description. One label means that option for everyone."""
        problem, policies = self.problem, self.policies
        if isinstance(policies, Allocations):
            shares = np.zeros(len(problem.options))
            for option, share in ({policy: 1.0} if isinstance(policy, str) else policy).items():
                shares[problem.position(option)] = share
            if not policies.limits.allows(shares):
                raise InputError("the shares must add up to 1 and lie within the bounds")
            return policies.policy(shares)
        if isinstance(policy, str):
            wanted = problem.slots([policy] * len(problem.usable))
        elif problem.cells and set(policy) == set(problem.cells):
            wanted = problem.slots(policy[cell] for cell in problem.cells)
        else:
            raise InputError("a policy is one label, or one arm for each of the class's cells")
        if not problem.usable.flat[wanted].all():
            raise InputError(f"{in_words(policy)} uses an arm that was left out of the class")
        return policies.policy(policies.index(wanted))

    def selection(self) -> Json:
        problem, critical = self.problem, self.critical
        record = {
            "format": FORMAT,
            "alpha": float(critical.alpha),
            "critical_value": critical.value,
            "warnings": list(self.warnings),
            "rules": {rule: asdict(self.describe(found)) for rule, found in self.chosen.items()},
            "kind": problem.kind,
            "outcome": problem.outcome,
            "minimize": bool(problem.minimize),
            "gain": bool(problem.gain),
            "small_sample": problem.guarantee is not None,
            "plain": problem.support is not None and problem.guarantee is None,
            "log_scale": problem.log_scale,
            "options": len(self.policies.options()[0]),
            "penalty": None if self.penalty is None else float(self.penalty),
            "seed": int(self.settings.seed),
            "method": critical.method,
            "draws": int(critical.draws),
            "monte_carlo_error": critical.monte_carlo_error,
        }
        record |= {"columns": {}} | problem.reading
        return record | ({"rows": int(problem.support.units.sum())} if problem.support else {})

    def policy_table(self) -> Columns:
        """A row for each member; for allocations, for each program."""
        problem, policies = self.problem, self.policies
        values, risks = policies.options()
        bounds = values - self.critical.value * risks
        if isinstance(policies, Allocations):
            names = list(problem.options)
            bounds[~policies.limits.allowed_alone()] = np.nan
            marks = {rule: found.weights.tolist() for rule, found in self.chosen.items()}
        else:
            arms = np.array(problem.options, dtype=object)[policies.members % len(problem.options)]
            cells = np.array([f"{cell}: " for cell in problem.cells] or [""], dtype=object)
            names = ["; ".join(cells + row) for row in arms]
            marks = {
                rule: found.weights[policies.members].prod(axis=1).astype(int).tolist()
                for rule, found in self.chosen.items()
            }
        table = {
            "policy": names,
            "value": (problem.sign * values + 0.0).tolist(),
            "std_error": risks.tolist(),
            "bound": (problem.sign * bounds + 0.0).tolist(),
            **marks,
        }
        if problem.support and isinstance(policies, FiniteClass):
            table["units"] = problem.support.units[policies.members].sum(axis=1).tolist()
            table["fewest_clusters"] = problem.support.clusters[policies.members].min(1).tolist()
            table["design_std_error"] = member_risks(problem.estimates, policies.members).tolist()
        return table

    def row(self, policy: Policy) -> Json:
        choice = self.describe(policy)
        return asdict(choice) | {"policy": in_words(choice.policy)}

    def frontier_table(self) -> Columns:
        """From the safest policy on the frontier to the boldest."""
        return columns_of(
            [self.row(point) for point in self.policies.frontier(self.critical.value)]
        )
