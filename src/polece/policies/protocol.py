"""What every class of policies does. The rules never ask which kind it is."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import ClassVar

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimate
from polece.core.finite import FiniteClass
from polece.core.policies import Policy, Shortlist, most_useful_mix, shortlist_of
from polece.estimation.evidence import Evidence
from polece.policies.problem import Problem
from polece.policies.rows import Assignment, PolicyRow, bounded


@dataclass(frozen=True, eq=False)
class Search(ABC):
    """A class's answers for one problem. Higher is always better here, except in a `PolicyRow`."""

    evidence: Evidence
    mixes: ClassVar[bool] = False  # whether policies can be mixed, so the frontier is a curve

    @property
    def size(self) -> int:
        """The number that describes the class: of its policies, programs or arms, or its depth."""
        return len(self.evidence.options)

    @abstractmethod
    def critical_value(self, settings: Settings) -> CriticalValue:
        """Find the quantile of the largest standardised error among the policies."""

    @abstractmethod
    def best(self, penalty: float) -> Policy:
        """Return the policy with the highest value - penalty * risk."""

    @abstractmethod
    def frontier(self, critical: float) -> list[Policy]:
        """List the policies that are best at some penalty, from the safest to the boldest."""

    @abstractmethod
    def name(self, policy: Policy) -> Assignment:
        """Describe a policy in the user's labels."""

    @abstractmethod
    def member(self, name: Assignment) -> Policy:
        """Find the policy with this description. One label means that option for everyone."""

    def at(self, critical: CriticalValue) -> "Search":
        """Return the search whose risks make value - critical value * risk a valid bound."""
        return self

    def expected_utility(self, aversion: float) -> Policy:
        """Return the policy with the highest value - aversion * risk^2 / 2."""
        return most_useful_mix(self.best, aversion)

    def counterpart(self, policy: Policy, home: "Search") -> Policy:
        """Find the member that is the same policy as one from another search of the same trial."""
        return self.member(home.name(policy))

    def design_risk(self, policy: Policy) -> float:
        """Return a policy's ordinary standard error."""
        return self.evidence.estimates.risk(policy.weights)

    def row(self, policy: Policy, critical: float) -> PolicyRow:
        """Describe a policy, with its value and its bound."""
        numbers = policy.value, policy.risk, critical, self.evidence.sign
        return bounded(self.name(policy), *numbers, design_std_error=self.design_risk(policy))

    def table(self, critical: float) -> list[PolicyRow] | None:
        """Give a row to every member or program, if there are few enough."""
        return None

    def shown(self, critical: float) -> list[Policy]:
        """Return the members that stand for a class that has no such table."""
        return self.frontier(critical)

    def listed(self) -> FiniteClass | None:
        """Return every member, if there are few enough to list."""
        return None

    def chances_in_trial(self, policy: Policy, cell: Ints) -> Floats:
        """Return each of the trial's rows' chance of every arm."""
        return policy.weights.reshape(self.evidence.usable.shape)[cell]

    def contrast(self, policy: Policy, shares: Floats, alpha: float) -> Estimate:
        """Estimate a policy's gain over giving everyone these chances of each arm.

        In a cell where an arm could not be estimated, the policy gets no credit for avoiding it.
        """
        usable = self.evidence.usable
        judged = 1 - (~usable @ shares)[:, None]
        weights = judged * policy.weights.reshape(usable.shape) - usable * shares
        return self.evidence.contrast(weights.ravel(), alpha)

    def log_rivals(self, policy: Policy) -> float:
        """Return the logarithm of the number of policies among which this one was picked."""
        return inf if self.mixes else float(np.log(self.evidence.usable.sum(axis=1)).sum())

    def parts(self, policy: Policy) -> Iterable[tuple[int, str]]:
        """Count the units behind each part of a policy, such as a leaf, that has no estimate."""
        return ()

    def warnings(self, policy: Policy) -> Iterable[str]:
        """Warn of anything about the recommendation that is particular to this class."""
        return ()


class FiniteSearch(Search):
    """A class whose best policy at any penalty is on one list."""

    @property
    @abstractmethod
    def shortlist(self) -> Shortlist[Policy]: ...

    def best(self, penalty: float) -> Policy:
        return self.shortlist.best(penalty)

    def expected_utility(self, aversion: float) -> Policy:
        return self.shortlist.expected_utility(aversion)

    def frontier(self, critical: float) -> list[Policy]:
        return self.shortlist.frontier()


class CandidateSearch(FiniteSearch):
    """A class too large to list, for which a few candidates stand."""

    @property
    @abstractmethod
    def candidates(self) -> list[Policy]: ...

    @abstractmethod
    def tilted(self, others: Sequence[tuple[float, Problem]], depth: int) -> Policy | None:
        """Return the policy with the best estimate once other outcomes are added at a price."""

    @property
    def shortlist(self) -> Shortlist[Policy]:
        return shortlist_of(self.candidates)

    def shown(self, critical: float) -> list[Policy]:
        return self.candidates
