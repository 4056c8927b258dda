"""Find the policies that are shown to meet every requirement, in each class of policies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import log
from typing import TYPE_CHECKING

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.core.estimates import Estimate
from polece.core.policies import Policy, Shortlist, most_useful_mix, shortlist_of
from polece.core.prices import price_search
from polece.core.ties import first_highest
from polece.errors import InputError
from polece.policies.lotteries import LotterySearch
from polece.policies.menus import ListedSearch
from polece.policies.problem import Claim, Problem
from polece.policies.protocol import CandidateSearch, Search
from polece.policies.rows import Requirement

if TYPE_CHECKING:
    from polece.core.mixtures import MixtureProgram

_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class Judge:
    """One claim, with its share of alpha. Its search values policies by the claim's measure."""

    claim: Claim
    alpha: float
    critical: float | None = None  # if None, it follows from the number of policies
    search: Search | None = None  # if None, a policy is a sum of estimates

    def estimate(self, policy: Policy, home: Search) -> tuple[Estimate, float]:
        """Return a policy's estimate, and the critical value at which it is judged."""
        from scipy.special import ndtri_exp

        evidence, critical = self.claim.evidence, self.critical
        if critical is None:  # trees of depth 0 take a share of alpha too, which is at most half
            rivals = home.log_rivals(policy) + log(2) * (policy.rule is not None)
            critical = -float(ndtri_exp(log(self.alpha) - rivals))
        if isinstance(self.search, CandidateSearch):
            nothing = np.zeros(len(evidence.options))
            return self.search.contrast(policy, nothing, self.alpha), critical
        alpha = self.alpha if self.search else None
        return evidence.of_policy(policy.weights, critical, alpha), critical

    def judged(self, policy: Policy, home: Search) -> Requirement:
        return self.claim.judged(*self.estimate(policy, home))

    def slack(self, policy: Policy, home: Search) -> float:
        found, critical = self.estimate(policy, home)
        return float(self.claim.slack(found.value, found.risk, critical) / self.claim.spread)

    def slacks(self, members: Ints) -> Floats:
        """Return the slack of each of many policies that are sums of estimates."""
        evidence, critical = self.claim.evidence, self.critical or 0
        values = evidence.sign * evidence.estimates.values[members].sum(axis=1)
        risks = evidence.band.risks(evidence.estimates, members, critical)
        return np.asarray(self.claim.slack(values, risks, critical) / self.claim.spread)

    def with_budget(self, budget: float | None) -> "Judge":
        if budget is None or not self.claim.limit.is_budget:
            return self
        return replace(
            self, claim=replace(self.claim, limit=replace(self.claim.limit, amount=budget))
        )


class Qualifying(ABC):
    """A `budget` replaces the problem's own. Where nothing qualifies, None is returned."""

    @abstractmethod
    def best(self, penalty: float, budget: float | None = None) -> Policy | None: ...

    @abstractmethod
    def closest(self) -> Policy:
        """Return the policy whose largest shortfall is least, against its outcome's spread."""

    @abstractmethod
    def frontier(self, critical: float) -> list[Policy]: ...

    @abstractmethod
    def expected_utility(self, aversion: float) -> Policy: ...


@dataclass(frozen=True, eq=False)
class Screened(Qualifying):
    policies: Shortlist[Policy]
    slacks: Floats  # shape (claims, policies), in each claim's spreads
    last: Claim

    def _kept(self, budget: float | None = None) -> Shortlist[Policy] | None:
        more = 0 if budget is None else (budget - self.last.limit.amount) / self.last.spread
        kept = np.flatnonzero((self.slacks[:-1] >= 0).all(axis=0) & (self.slacks[-1] + more >= 0))
        return self.policies.among(kept) if len(kept) else None

    def best(self, penalty: float, budget: float | None = None) -> Policy | None:
        return kept.best(penalty) if (kept := self._kept(budget)) else None

    def expected_utility(self, aversion: float) -> Policy:
        return kept.expected_utility(aversion) if (kept := self._kept()) else self.closest()

    def closest(self) -> Policy:
        return self.policies.member(first_highest(self.slacks.min(axis=0), 1e-9))

    def frontier(self, critical: float) -> list[Policy]:
        return kept.frontier() if (kept := self._kept()) else []


@dataclass(frozen=True, eq=False)
class Mixtures(Qualifying):
    search: LotterySearch
    judges: Sequence[Judge]

    @cached_property
    def _program(self) -> "MixtureProgram":
        from polece.core.mixtures import MixtureProgram  # cvxpy is slow to import

        search, usable = self.search, self.search.usable
        others = [
            (
                each.claim.evidence.widened(each.alpha).subset(usable),
                each.critical or 0,
                each.claim.spread,
            )
            for each in self.judges
        ]
        cell = usable // len(search.evidence.options)
        return MixtureProgram(search.estimates.subset(usable), others, cell, search.excess)

    def best(self, penalty: float, budget: float | None = None) -> Policy | None:
        judges = [each.with_budget(budget) for each in self.judges]
        if (shares := self._program.best(penalty, _floors(judges))) is None:
            return None
        # The solver stops just short of a corner, so its smallest shares go unless they are needed.
        tidied = (self.search.of_shares(shares, least) for least in (1e-4, 1e-6, 0))
        return next(
            (each for each in tidied if all(own.slack(each, self.search) >= 0 for own in judges)),
            None,
        )

    def expected_utility(self, aversion: float) -> Policy:
        return most_useful_mix(lambda penalty: self.best(penalty) or self.closest(), aversion)

    def closest(self) -> Policy:
        return self.search.of_shares(self._program.closest(_floors(self.judges)), 1e-4)

    def frontier(self, critical: float) -> list[Policy]:
        found = list(filter(None, map(self.best, np.linspace(0, 2, 9) * critical)))
        return shortlist_of(found).frontier()


def _floors(judges: Sequence[Judge]) -> Floats:
    return np.array([each.claim.floor(each.critical or 0) for each in judges])


def qualifying(problem: Problem, search: Search, judges: Sequence[Judge]) -> Qualifying:
    if isinstance(search, LotterySearch):
        return Mixtures(search, judges)
    if isinstance(search, CandidateSearch):
        found = [*search.candidates, *_tilted(problem, search, judges)]
        slacks = np.array([[own.slack(each, search) for each in found] for own in judges])
        return Screened(shortlist_of(found), slacks, judges[-1].claim)
    assert isinstance(search, ListedSearch)
    slacks = np.array([each.slacks(search.members.members) for each in judges])
    return Screened(search.shortlist, slacks, judges[-1].claim)


def _tilted(problem: Problem, search: CandidateSearch, judges: Sequence[Judge]) -> Iterator[Policy]:
    """Look for policies that qualify, in a class that is too large to list."""
    rates = np.array([problem.evidence.spread / each.claim.spread for each in judges])

    def attempt(depth: int, prices: Floats) -> tuple[Policy | None, Floats]:
        found = search.tilted(
            [*zip(prices * rates, (each.claim.problem for each in judges), strict=True)], depth
        )
        return found, np.array([each.slack(found, search) if found else -1 for each in judges])

    for depth in range(1, problem.rows.depth + 1) if problem.rows else [0]:
        tried = list(price_search(partial(attempt, depth), np.zeros(len(judges)), _ROUNDS))
        yield from (found for _, found, _ in tried if found)
        for price in np.geomspace(0.05, 20, _ROUNDS) if judges[-1].claim.limit.is_budget else ():
            yield from filter(None, attempt(depth, np.r_[tried[-1][0][:-1], price])[:1])
    with suppress(InputError):
        yield search.member(problem.evidence.control or {})
