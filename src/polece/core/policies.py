"""A member of a policy class, and the choice among a list of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.core.frontier import upper_hull
from polece.core.ties import safest_of_best

Member = TypeVar("Member")


@dataclass(frozen=True, eq=False)
class Policy:
    """Weights on the estimates, with the value and standard error that they give."""

    weights: Floats
    value: float
    risk: float
    rule: Any = None  # the tree, in a class whose weights do not identify a member

    def bound(self, penalty: float) -> float:
        return self.value - penalty * self.risk


@dataclass(frozen=True, eq=False)
class Shortlist(Generic[Member]):
    """Policies that can be compared one by one. Of those that score alike, the safest wins."""

    values: Floats
    risks: Floats
    member: Callable[[int], Member]

    def best(self, penalty: float) -> Member:
        return self.member(safest_of_best(self.values - penalty * self.risks, self.risks))

    def expected_utility(self, aversion: float) -> Member:
        """Return the member with the highest expected exponential utility, under normal beliefs."""
        return self.member(safest_of_best(self.values - aversion * self.risks**2 / 2, self.risks))

    def frontier(self) -> list[Member]:
        return list(map(self.member, upper_hull(self.values, self.risks)))

    def among(self, kept: Ints) -> "Shortlist[Member]":
        return Shortlist(self.values[kept], self.risks[kept], lambda at: self.member(kept[at]))


def shortlist_of(policies: Sequence[Policy]) -> Shortlist[Policy]:
    values, risks = np.array([(each.value, each.risk) for each in policies]).T
    return Shortlist(values, risks, policies.__getitem__)


def most_useful_mix(best: Callable[[float], Policy], aversion: float) -> Policy:
    """Maximise expected utility in a class whose policies can be mixed.

    The answer is the best policy at a penalty equal to the risk aversion times its own risk.
    """
    from scipy.optimize import brentq

    if not (highest := aversion * best(0).risk):
        return best(0)
    root = brentq(
        lambda penalty: penalty - aversion * best(penalty).risk, 0, 2 * highest, rtol=1e-10
    )
    return best(root)
