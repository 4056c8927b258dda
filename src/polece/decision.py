"""The rules, applied to a problem at a critical value, and the records that report them."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf, isnan, nan
from numbers import Real

from polece.classes.kinds import kind_for
from polece.classes.protocol import Assignment, PolicyClass, in_words
from polece.core.critical import CriticalValue, Settings
from polece.core.policies import Policy
from polece.errors import InputError
from polece.files import Columns, Json, columns_of
from polece.problem import Problem

FORMAT = 1


@dataclass(frozen=True)
class Choice:
    """A policy: a label (menu), cell or leaf -> arm (cell rules, trees), cell -> arm -> chance
    (lottery) or label -> share (allocation).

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


@dataclass(frozen=True)
class UtilityChoice(Choice):
    """`implied_penalty` is a k at which the risk-aware rule chooses the same, if there is one."""

    implied_penalty: float | None = None


def check_penalty(penalty: float | None, what: str = "the penalty") -> None:
    if penalty is not None and not (isinstance(penalty, Real) and 0 <= float(penalty) < inf):
        raise InputError(f"{what} must be a finite number, 0 or more, not {penalty!r}")


def class_of(problem: Problem, settings: Settings) -> PolicyClass:
    return kind_for(problem).build(problem, settings)


@dataclass(frozen=True, eq=False)
class Decision:
    problem: Problem
    settings: Settings
    critical: CriticalValue
    penalty: float | None = None
    risk_aversion: float | None = None

    @classmethod
    def of(
        cls,
        problem: Problem,
        settings: Settings,
        penalty: float | None = None,
        risk_aversion: float | None = None,
    ) -> "Decision":
        check_penalty(penalty)
        check_penalty(risk_aversion, "the risk aversion")
        return cls(
            problem,
            settings,
            class_of(problem, settings).critical_value(settings),
            penalty,
            risk_aversion,
        )

    @cached_property
    def policies(self) -> PolicyClass:
        return class_of(self.problem, self.settings).at(self.critical)

    @cached_property
    def chosen(self) -> dict[str, Policy]:
        chosen = {"polece": self.policies.best(self.critical.value), "ewm": self.policies.best(0)}
        if self.problem.control is not None:
            with suppress(InputError):  # control for everyone may be past its capacity
                chosen["control"] = self.member(self.problem.control)
        if self.penalty is not None:
            chosen["risk_aware"] = self.policies.best(self.penalty)
        if self.risk_aversion is not None:
            chosen["expected_utility"] = self.policies.expected_utility(self.risk_aversion)
        return chosen

    @cached_property
    def implied_penalty(self) -> float | None:
        """Risk aversion x risk in a convex class. In a finite one, that may choose a neighbour."""
        if self.risk_aversion is None:
            return None
        policy = self.chosen["expected_utility"]

        def is_chosen(other: Policy) -> bool:
            scale = 1e-4 * (policy.risk or self.chosen["ewm"].risk)
            return abs(other.value - policy.value) + abs(other.risk - policy.risk) <= scale

        if is_chosen(self.policies.best(tangent := self.risk_aversion * policy.risk)):
            return tangent
        ranges = (ends for point, *ends in self._frontier if is_chosen(point))
        return next(((low + min(high, 2 * low + 1)) / 2 for low, high in ranges), None)

    @cached_property
    def _frontier(self) -> list[tuple[Policy, float, float]]:
        """Each point, with the least and the most penalty at which it is the best of them."""
        points = self.policies.frontier(self.critical.value)
        slopes = [
            max((bold.value - safe.value) / (bold.risk - safe.risk), 0)
            if bold.risk > safe.risk
            else inf
            for safe, bold in pairwise(points)
        ]
        edges = list(accumulate([inf, *slopes, 0.0], min))
        return list(zip(points, edges[1:], edges, strict=False))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        critical, found = self.critical, [*self.problem.warnings]
        if critical.monte_carlo_error > self.settings.tolerance and not critical.parts:
            found.append(
                f"The critical value has a Monte Carlo error of {critical.monte_carlo_error:.3f} "
                f"after {critical.draws:,} draws. More --draws would lower it."
            )
        if self.risk_aversion is not None and self.implied_penalty is None:
            found.append(
                "No penalty gives the choice of expected utility: it lies just inside the "
                "frontier, as it can when policies cannot be mixed."
            )
        return (*found, *self.policies.cautions(self.chosen, critical.value))

    def describe(self, policy: Policy) -> Choice:
        sign, bound = self.problem.sign, policy.bound(self.critical.value)
        name, design = self.policies.name(policy), self.policies.design_risk(policy)
        return Choice(name, sign * policy.value + 0.0, policy.risk, sign * bound + 0.0, design)

    def member(self, policy: Assignment) -> Policy:
        return self.policies.member(policy)

    def choice(self, rule: str) -> Choice:
        found = self.describe(self.chosen[rule])
        if rule != "expected_utility":
            return found
        return UtilityChoice(**vars(found), implied_penalty=self.implied_penalty)

    def record_of(self, policy: Policy) -> Json:
        return asdict(self.describe(policy)) | self.policies.details(policy)

    def selection(self) -> Json:
        problem, critical = self.problem, self.critical
        record = {
            "format": FORMAT,
            "alpha": float(critical.alpha),
            "critical_value": critical.value,
            "warnings": list(self.warnings),
            "rules": {
                rule: self.record_of(found) | asdict(self.choice(rule))
                for rule, found in self.chosen.items()
            },
            "kind": kind_for(problem).name,
            "outcome": problem.outcome,
            "minimize": bool(problem.minimize),
            "gain": bool(problem.gain),
            "small_sample": problem.guarantee is not None,
            "plain": problem.support is not None and problem.guarantee is None,
            "log_scale": problem.log_scale,
            **self.policies.record(),
            **({"cost": problem.costs} if problem.costs else {}),
            "penalty": None if self.penalty is None else float(self.penalty),
            "risk_aversion": None if self.risk_aversion is None else float(self.risk_aversion),
            "implied_penalty": self.implied_penalty,
            "seed": int(self.settings.seed),
            "method": critical.method,
            "draws": int(critical.draws),
            "monte_carlo_error": critical.monte_carlo_error,
        }
        rows = {"rows": int(problem.support.units.sum())} if problem.support else {}
        return record | rows | {"columns": {}} | problem.reading

    def policy_table(self) -> Columns:
        return self.policies.table(self.chosen, self.critical.value)

    def row(self, policy: Policy) -> Json:
        choice = self.describe(policy)
        return asdict(choice) | {"policy": in_words(choice.policy)}

    def frontier_table(self) -> Columns:
        """From the safest policy on the frontier to the boldest."""
        return columns_of(
            [
                self.row(point) | {"penalty_from": low, "penalty_to": high}
                for point, low, high in self._frontier
            ]
        )
