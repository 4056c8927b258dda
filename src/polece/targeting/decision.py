"""From scores to a selection: bound the learned rule, and compare it with treating all alike."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from msgspec import structs

from polece.core.arrays import Floats
from polece.core.critical import CriticalValue, Settings, independent_menu
from polece.core.estimates import Estimate
from polece.core.policies import Shortlist
from polece.core.ties import safest_of_best
from polece.deciding.alternatives import alternatives_to
from polece.deciding.cautions import caution, thin_support
from polece.deciding.contrasts import least_gain
from polece.deciding.influence import Influence
from polece.deciding.moves import today_of_rows
from polece.deciding.selection import Gain, Rules, Selection, WorstCase, selection_of
from polece.errors import InputError
from polece.estimation.evidence import Evidence
from polece.estimation.units import UnitScores
from polece.policies.problem import Problem
from polece.policies.rows import Assignment, PolicyRow, bounded, safest_first, with_penalties
from polece.targeting.bound import CrammedBound
from polece.targeting.learning import Learning
from polece.targeting.models import ModelLearning, ModelProblem
from polece.targeting.trees import TreeLearning

UNTARGETED_SHARE = 0.2
"""Of alpha. A single arm is estimated from every row, so it can best afford a wide margin."""
_NOTHING = Estimate(0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Targeting:
    """The learned rule is recommended only if it is shown to beat every untargeted policy.

    The rule and those policies share alpha, so that the bound holds whichever is recommended.
    """

    learning: Learning[Any]
    settings: Settings
    stops: ClassVar[Sequence[PolicyRow]] = ()  # there is no frontier to slide along

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Targeting":
        return cls(_learning(problem, settings.seed), settings)

    @property
    def problem(self) -> Problem:
        return self.learning.problem

    @property
    def evidence(self) -> Evidence:
        return self.problem.evidence

    @cached_property
    def bound(self) -> CrammedBound:
        alpha = (1 - UNTARGETED_SHARE) * self.settings.alpha
        return CrammedBound.of(self.evidence, self.learning.rows, self.learning.arms, alpha)

    @property
    def critical(self) -> CriticalValue:
        return independent_menu(1, self.settings.alpha)

    @cached_property
    def _final(self) -> Floats:
        return self.learning.chances(self.learning.rules[-1])

    @cached_property
    def _terms(self) -> Floats:
        rules = self.learning.rules
        return self.bound.terms(map(self.learning.chances, rules), len(rules), self.learning.batch)

    def _row(self, rule: object, shares: Floats, found: Estimate, critical: float) -> PolicyRow:
        """Bound a policy at its own critical value, and state its risk for the common one."""
        policy, tree = self.learning.described(rule, shares)
        numbers = found.value, found.risk, critical, self.evidence.sign
        row = bounded(policy, *numbers, design_std_error=found.std_error, tree=tree)
        return structs.replace(
            row, std_error=found.risk * critical / (self.critical.value or critical)
        )

    @cached_property
    def _shares(self) -> Floats:
        """Each untargeted policy's chance of every arm."""
        found = np.array(list(self.problem.goal.untargeted(self.learning.labels)))
        return found[np.sort(np.unique(found.round(9), axis=0, return_index=True)[1])]

    def _untargeted(self, evidence: Evidence) -> list[PolicyRow]:
        weights = np.zeros((len(self._shares), len(evidence.options)))
        weights[:, self.learning.arms] = self._shares
        alpha = UNTARGETED_SHARE * self.settings.alpha
        uncertain = np.sum(
            np.any(weights * (evidence.baselines != np.arange(weights.shape[1])), axis=1)
        )
        critical, rows = independent_menu(1, alpha / max(uncertain, 1)).value, []
        for shares, own in zip(self._shares, weights, strict=True):
            found = evidence.of_policy(own, critical, None if own.max() == 1 else alpha)
            rows.append(self._row(None, shares, found, critical))
        return rows

    @cached_property
    def untargeted(self) -> list[PolicyRow]:
        return self._untargeted(self.evidence)

    def _position(self, chances: Floats) -> int | None:
        """Find the untargeted policy that gives these chances to everyone."""
        alike = (at for at, own in enumerate(self._shares) if np.allclose(chances, own, atol=1e-9))
        return next(alike, None)

    @cached_property
    def tried(self) -> PolicyRow:
        if (same := self._position(self._final)) is not None:
            return self.untargeted[same]
        shares, found = self.learning.rows.weights @ self._final, self.bound.estimate(self._terms)
        return self._row(self.learning.rules[-1], shares, found, self.bound.critical.value)

    @cached_property
    def recommended(self) -> PolicyRow:
        if self.evidence.sign * self.over_best_arm.bound > 0:
            return self.tried
        bounds, risks = np.array([(row.bound, row.std_error) for row in self.untargeted]).T
        return self.untargeted[safest_of_best(self.evidence.sign * bounds, risks)]

    @cached_property
    def table(self) -> list[PolicyRow]:
        return safest_first([*self.untargeted, self.tried])

    @cached_property
    def frontier(self) -> list[PolicyRow]:
        return with_penalties(self._eligible.frontier(), self.evidence.sign)

    @cached_property
    def _eligible(self) -> Shortlist[PolicyRow]:
        rows = [row for row in self.table if not row.unmet] or [self.recommended]
        values, risks = np.array([(row.value, row.std_error) for row in rows]).T
        return Shortlist(self.evidence.sign * values, risks, rows.__getitem__)

    @cached_property
    def alternatives(self) -> list[PolicyRow]:
        return list(alternatives_to(self.tried, self.evidence, self.evaluate))

    def evaluate(self, policy: Assignment) -> PolicyRow:
        at = self._position(np.array([arm == policy for arm in self.learning.labels], float))
        if at is not None:
            return self.untargeted[at]
        for row in self.recommended, self.tried, *self.untargeted:
            if row.policy == policy:
                return row
        raise InputError(
            "`target` bounds the rule that it learned, and each arm that has room for everyone"
            "; for other rules, use `trial`"
        )

    def at_penalty(self, penalty: float) -> PolicyRow:
        return self._eligible.best(penalty)

    def at_alpha(self, alpha: float) -> "Targeting":
        return replace(self, settings=replace(self.settings, alpha=alpha))

    def influences(self, units: UnitScores) -> list[Influence]:
        """A crammed estimate is not the mean of its rule's scores, so they do not explain it."""
        return []

    @cached_property
    def selection(self) -> Selection:
        chosen, evidence, control = self.recommended, self.evidence, None
        chances = (
            self._final if chosen is self.tried else self._shares[[self.untargeted.index(chosen)]]
        )
        used = self.learning.arms[chances.any(axis=0)]
        faults = thin_support(evidence, np.sort(used)) if chosen.std_error else []
        with suppress(InputError):
            control = self.evaluate(evidence.control or {})
        return selection_of(
            evidence,
            self.bound,
            self.settings,
            self.critical,
            kind=self.problem.kind,
            rules=Rules(polece=chosen, ewm=self.at_penalty(0), control=control),
            warnings=[*evidence.warnings, *caution(evidence, faults)],
            worst_case=self._worst_case(chosen),
            options=self.learning.rows.depth,
            capacity=self.problem.goal.capacities or None,
            tried=self.tried,
            over_best_arm=self.over_best_arm,
            today=today_of_rows(evidence, self.learning.rows, self.learning.arms, chances),
        )

    @cached_property
    def over_best_arm(self) -> Gain:
        same = self._position(self._final)
        found = [_NOTHING if at == same else self._over(own) for at, own in enumerate(self._shares)]
        return least_gain(found, self.bound.critical.value, self.evidence.sign)

    def _over(self, shares: Floats) -> Estimate:
        """Estimate the rule's gain over giving everyone these chances of each arm."""
        alike = self.bound.terms(
            [np.broadcast_to(shares, self._final.shape)], 1, self.learning.batch
        )
        return self.bound.estimate(self._terms - alike, True)

    def _worst_case(self, chosen: PolicyRow) -> WorstCase | None:
        """Bound the same policy over more rows. A new row joins any batch of its cluster's."""
        if self.problem.worst_case is None:
            return None
        home, worst = self.learning, _learning(self.problem.worst_case, self.learning.seed)
        evidence, rows = worst.problem.evidence, worst.rows
        if rows.missing is None or not np.array_equal(worst.arms, home.arms):
            return None
        if chosen in self.untargeted:
            row = self._untargeted(evidence)[self.untargeted.index(chosen)]
            return WorstCase(value=row.value, bound=row.bound)
        cluster = rows.cluster_ids[0]
        batch = np.empty(cluster.max() + 1, np.intp)
        batch[cluster] = worst.batch
        batch[cluster[rows.missing == 0]] = home.batch
        bound = CrammedBound.of(evidence, rows, home.arms, self.bound.alpha)
        rules = map(worst.chances, home.rules)
        found = bound.estimate(bound.terms(rules, len(home.rules), batch[cluster]))
        row = bounded("", found.value, found.risk, bound.critical.value, evidence.sign)
        return WorstCase(value=row.value, bound=row.bound)


def _learning(problem: Problem, seed: int) -> Learning[Any]:
    assert problem.rows
    if isinstance(problem, ModelProblem):
        return ModelLearning(problem, problem.rows, seed, problem)
    return TreeLearning(problem, problem.rows, seed)
