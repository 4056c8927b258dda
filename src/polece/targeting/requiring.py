"""One learned rule under requirements and a budget.

There is just one rule, so each of its claims can be tested at the rule's whole share of alpha.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from msgspec import structs

from polece.core.arrays import Floats
from polece.core.critical import independent_menu
from polece.deciding.contrasts import least_gain
from polece.deciding.requiring import Requiring
from polece.deciding.selection import Gain, Selection, with_requirements
from polece.policies.problem import Claim
from polece.policies.rows import Assignment, PolicyRow, Requirement
from polece.policies.trees.nodes import EVERYONE
from polece.targeting.bound import CrammedBound
from polece.targeting.decision import UNTARGETED_SHARE, Targeting


class RequiringTargeting(Targeting):
    @cached_property
    def _alike(self) -> Requiring:
        """The decision among the policies that treat everyone alike."""
        kind = "lottery" if self.problem.goal.draws_lots else "menu"
        settings = replace(self.settings, alpha=UNTARGETED_SHARE * self.settings.alpha)
        return Requiring.of(replace(self.problem, kind=kind, rows=None, worst_case=None), settings)

    @cached_property
    def _best_shares(self) -> Floats:
        return self._alike.chosen["polece"].weights[self.learning.arms]

    @cached_property
    def _shares(self) -> Floats:
        corners = list(self.problem.goal.untargeted(self.learning.labels))
        return np.array(
            [
                self._best_shares,
                *(each for each in corners if not np.allclose(each, self._best_shares)),
            ]
        )

    @cached_property
    def untargeted(self) -> list[PolicyRow]:
        found = []
        for shares in self._shares:
            name: Assignment = self.learning.labels[shares.argmax()]
            row = self._alike.evaluate(
                name if shares.max() == 1 else {EVERYONE: self.learning.by_label(shares)}
            )
            policy, tree = self.learning.described(None, shares)
            risk = abs(row.value - row.bound) / (self.critical.value or 1)
            found.append(structs.replace(row, policy=policy, tree=tree, std_error=risk))
        return found

    @cached_property
    def tried(self) -> PolicyRow:
        if (row := super().tried).requirements:  # it treats everyone alike
            return row
        return structs.replace(row, requirements=list(map(self._judged, self.problem.claims)))

    def _judged(self, claim: Claim) -> Requirement:
        learning, rules = self.learning, self.learning.rules
        assert claim.problem.rows
        bound = CrammedBound.of(claim.evidence, claim.problem.rows, learning.arms, self.bound.alpha)
        if claim.limit.prices is None:
            terms = bound.terms(map(learning.chances, rules), len(rules), learning.batch)
        else:  # known prices depend on no outcome, so every row can judge the last rule
            terms = bound.terms([self._final], 1, np.ones_like(learning.batch))
        return claim.judged(bound.estimate(terms), bound.critical.value)

    @cached_property
    def recommended(self) -> PolicyRow:
        is_better = self.evidence.sign * self.over_best_arm.bound > 0 or self.untargeted[0].unmet
        return self.tried if is_better and not self.tried.unmet else self.untargeted[0]

    @cached_property
    def over_best_arm(self) -> Gain:
        """The rival was picked by the data, so the bounds over all the arms must hold at once."""
        shares, sign = self._best_shares, self.evidence.sign
        if self._position(self._final) == 0:
            return Gain(value=0.0, std_error=0.0, bound=0.0)
        critical = independent_menu(1, self.bound.alpha / len(shares)).value
        found = self._over(shares)
        risks = [
            share * self._over(arm).risk
            for share, arm in zip(shares, np.eye(len(shares)), strict=True)
            if share
        ]
        return least_gain([replace(found, risk=max(sum(risks), found.risk))], critical, sign)

    @cached_property
    def selection(self) -> Selection:
        return with_requirements(super().selection, self.problem.goal)
