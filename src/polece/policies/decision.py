"""Apply the rules to a problem at a critical value, and record what they choose."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf, isnan, nan
from typing import Any

from polece.common.records import recast
from polece.core.critical import CriticalValue, Settings
from polece.core.policies import Policy
from polece.errors import InputError
from polece.estimation.evidence import Evidence
from polece.policies.protocol import Problem, Search
from polece.policies.selection import (
    FORMAT,
    Assignment,
    Rules,
    SavedChoice,
    Selection,
    WorstCase,
    in_words,
)
from polece.policies.tables import FrontierPoint, Point, PolicyTable


@dataclass(frozen=True)
class Choice:
    """A policy, with its estimated value and its confidence bound.

    Attributes
    ----------
    policy : str or mapping
        For a menu, the option's label. Cell rules and trees map each cell or leaf to an arm, a
        lottery maps each cell to its chance of every arm, and an allocation maps each program to
        its share.
    value : float
        The estimated value of the policy.
    std_error : float
        The distance from `value` to `bound`, divided by the critical value. In a trial it is wider
        than the ordinary standard error, so that the bound holds.
    bound : float
        The lower confidence bound, or the upper one if the outcome is minimised.
    design_std_error : float
        The ordinary standard error, which is the one to compare with other software.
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
    """The choice with the highest expected utility.

    Attributes
    ----------
    implied_penalty : float or None
        A penalty at which the risk-aware rule chooses the same policy, if there is one.
    """

    implied_penalty: float | None = None


@dataclass(frozen=True, eq=False)
class Decision:
    """The rules, applied to one problem. EWM has a penalty of 0, and PoLeCe the critical value."""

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
        critical = problem.search(settings).critical_value(settings)
        return cls(problem, settings, critical, penalty, risk_aversion)

    @property
    def evidence(self) -> Evidence:
        return self.problem.evidence

    @cached_property
    def policies(self) -> Search:
        return self.problem.search(self.settings).at(self.critical)

    @cached_property
    def chosen(self) -> dict[str, Policy]:
        chosen = {"polece": self.policies.best(self.critical.value), "ewm": self.policies.best(0)}
        if self.evidence.control is not None:
            with suppress(InputError):  # control for everyone may be past its capacity
                chosen["control"] = self.member(self.evidence.control)
        if self.penalty is not None:
            chosen["risk_aware"] = self.policies.best(self.penalty)
        if self.risk_aversion is not None:
            chosen["expected_utility"] = self.policies.expected_utility(self.risk_aversion)
        return chosen

    @cached_property
    def implied_penalty(self) -> float | None:
        """A penalty that chooses as expected utility does, if there is one.

        Where policies can be mixed it is the risk aversion times the risk. Elsewhere that penalty
        may choose a neighbour, and the frontier gives another.
        """
        if self.risk_aversion is None:
            return None
        policy = self.chosen["expected_utility"]

        def is_chosen(other: Policy) -> bool:
            scale = 1e-4 * (policy.risk or self.chosen["ewm"].risk)
            return abs(other.value - policy.value) + abs(other.risk - policy.risk) <= scale

        if is_chosen(self.policies.best(tangent := self.risk_aversion * policy.risk)):
            return tangent
        own = (ends for point, *ends in self.ranges if is_chosen(point))
        return next(((low + min(high, 2 * low + 1)) / 2 for low, high in own), None)

    @cached_property
    def ranges(self) -> list[tuple[Policy, float, float]]:
        """Each point of the frontier, with the least and the most penalty that choose it."""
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
        critical, found = self.critical, [*self.evidence.warnings]
        if critical.monte_carlo_error > self.settings.tolerance and not critical.parts:
            found.append(
                f"The critical value has a Monte Carlo error of {critical.monte_carlo_error:.3f} "
                f"after {critical.draws:,} draws. More --draws would lower it."
            )
        if self.risk_aversion is not None and self.implied_penalty is None:
            found.append(
                "No penalty gives the choice of expected utility: it lies just inside the "
                "frontier, as it can when policies cannot be mixed. Use --risk-aversion, and not "
                "--penalty, to get it."
            )
        return (*found, *self.policies.cautions(self.chosen, critical.value))

    @cached_property
    def worst_case(self) -> WorstCase | None:
        """PoLeCe's choice, as it fares if every missing outcome is at its worst."""
        if self.problem.worst_case is None:
            return None
        worst = Decision.of(self.problem.worst_case, self.settings)
        try:
            found = worst.describe(worst.policies.counterpart(self.chosen["polece"], self.policies))
        except InputError:  # some cell or arm has rows only among those without an outcome
            return None
        return WorstCase(value=found.value, bound=found.bound)

    def describe(self, policy: Policy) -> Choice:
        sign, bound = self.evidence.sign, policy.bound(self.critical.value)
        name, design = self.policies.name(policy), self.policies.design_risk(policy)
        return Choice(name, sign * policy.value + 0.0, policy.risk, sign * bound + 0.0, design)

    def member(self, policy: Assignment) -> Policy:
        return self.policies.member(policy)

    def choice(self, rule: str) -> Choice:
        found = self.describe(self.chosen[rule])
        if rule != "expected_utility":
            return found
        return UtilityChoice(**vars(found), implied_penalty=self.implied_penalty)

    def saved(self, policy: Policy, **more: Any) -> SavedChoice[Any]:
        return self.policies.save_choice(policy, SavedChoice(**vars(self.describe(policy)), **more))

    def selection(self) -> Selection[Any]:
        evidence, critical = self.evidence, self.critical
        rules = {rule: self.saved(policy) for rule, policy in self.chosen.items()}
        if useful := self.chosen.get("expected_utility"):
            rules["expected_utility"] = self.saved(useful, implied_penalty=self.implied_penalty)
        units = int(evidence.support.units.sum()) if evidence.support else None
        selection: Selection[Any] = recast(
            evidence.reading,
            Selection,
            rows=evidence.reading.rows or units,
            format=FORMAT,
            alpha=float(critical.alpha),
            critical_value=critical.value,
            warnings=list(self.warnings),
            rules=Rules(**rules),
            worst_case=self.worst_case,
            kind=self.problem.policies.saved.KIND,
            outcome=evidence.outcome,
            minimize=bool(evidence.minimize),
            gain=bool(evidence.gain),
            small_sample=evidence.guarantee is not None,
            plain=evidence.support is not None and evidence.guarantee is None,
            log_scale=bool(evidence.log_scale),
            correlated=evidence.support is None and evidence.estimates.covariance is not None,
            options=self.policies.size,
            cost=evidence.costs,
            penalty=None if self.penalty is None else float(self.penalty),
            risk_aversion=None if self.risk_aversion is None else float(self.risk_aversion),
            implied_penalty=self.implied_penalty,
            seed=int(self.settings.seed),
            method=critical.method,
            draws=int(critical.draws),
            monte_carlo_error=critical.monte_carlo_error,
        )
        return self.policies.save(selection)

    def policy_table(self) -> PolicyTable:
        return self.policies.table(self.chosen, self.critical.value)

    def point(self, policy: Policy) -> Point:
        choice = self.describe(policy)
        return Point(**vars(replace(choice, policy=in_words(choice.policy))))

    def frontier(self) -> list[FrontierPoint]:
        return [
            recast(self.point(policy), FrontierPoint, penalty_from=low, penalty_to=high)
            for policy, low, high in self.ranges
        ]
