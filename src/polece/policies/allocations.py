"""Allocations: a budget split among programs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from polece.core.allocations import Simplex
from polece.core.critical import CriticalValue, Settings
from polece.core.limits import ShareLimits
from polece.core.policies import Policy
from polece.errors import InputError
from polece.policies.protocol import Problem, Search
from polece.policies.selection import Assignment, Groups, Part, SavedChoice, Selection, Wording
from polece.policies.tables import PolicyTable

if TYPE_CHECKING:
    from polece.reading.table import Table

MAX_LISTED = 30  # a table of more programs shows just those that some rule funds


class AllocationSelection(Selection[SavedChoice[dict[str, float]]], frozen=True):
    """A policy maps each program to its share of the budget."""

    KIND = "allocation"
    NOUN = "allocation"
    SCOPE = "all allocations among {} programs"
    SHARE = "{share}{of_what} to {option}"
    ALONE = "the whole budget to {option}"
    NOT_ALLOWED = "passes a limit on the shares if it takes the whole budget"
    MIXES = True
    TITLE = "Budget shares, by program with its estimate (standard error)"
    POINTS = "Programs"
    NAMED_POINTS = True

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        policies = {name: choice.policy for name, choice in self.choices.items()}
        estimates = {}
        if table := wording.policies:
            for label, *numbers in zip(table.policy, table.value, table.std_error, strict=True):
                estimates[label] = ", {} ({})".format(*map(wording.number, numbers)).replace(
                    "-", "−"
                )
        keys, digits = list(self.rules.polece.policy), 3 if wording.digits is None else 2
        if len(keys) > MAX_LISTED or not estimates:
            keys = [key for key in keys if any(policy[key] for policy in policies.values())]
        return [
            [
                key + estimates.get(key, ""),
                *(f"{policies.get(name, {}).get(key, 0):.{digits}f}" for name in names),
            ]
            for key in keys
        ]

    def parts(self, choice: SavedChoice[dict[str, float]]) -> list[Part]:
        return [Part(choice.policy)]

    def groups(self, table: "Table") -> Groups:
        raise InputError(
            "an allocation splits a budget, and assigns no arm to a row"
            "; read its shares in the answer or in selection.json"
        )

    def single_option(self, choice: SavedChoice[dict[str, float]]) -> str | None:
        return next((key for key, share in choice.policy.items() if share == 1), None)


@dataclass(frozen=True)
class Allocations:
    """Every split of the budget that keeps to the limits."""

    limits: ShareLimits
    saved: ClassVar[type[Selection[Any]]] = AllocationSelection

    def search(self, problem: Problem, settings: Settings) -> Search:
        return AllocationSearch(problem, Simplex(problem.evidence.oriented, self.limits))


@dataclass(frozen=True, eq=False)
class AllocationSearch(Search):
    shares: Simplex

    @property
    def size(self) -> int:
        return len(self.evidence.options)

    def critical_value(self, settings: Settings) -> CriticalValue:
        return self.shares.critical_value(settings)

    def best(self, penalty: float) -> Policy:
        return self.shares.best(penalty)

    def frontier(self, critical: float) -> list[Policy]:
        return self.shares.frontier(critical)

    def name(self, policy: Policy) -> Assignment:
        return dict(zip(self.evidence.options, policy.weights.tolist(), strict=True))

    def member(self, name: Assignment) -> Policy:
        shares = np.zeros(len(self.evidence.options))
        for option, share in ({name: 1.0} if isinstance(name, str) else name).items():
            shares[self.evidence.position(option)] = share
        if not self.shares.limits.allows(shares):
            raise InputError("the shares must add up to 1 and lie within the bounds")
        return self.shares.policy(shares)

    def table(self, chosen: Mapping[str, Policy], critical: float) -> PolicyTable:
        """Tabulate the programs, with each rule's shares."""
        (values, risks), sign = self.shares.options(), self.evidence.sign
        bounds = np.where(self.shares.limits.allowed_alone(), values - critical * risks, np.nan)
        return PolicyTable(
            policy=list(self.evidence.options),
            value=(sign * values + 0.0).tolist(),
            std_error=risks.tolist(),
            bound=(sign * bounds + 0.0).tolist(),
            **{rule: found.weights.tolist() for rule, found in chosen.items()},
        )

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        polece = chosen["polece"]
        if polece.risk < 1e-3 * polece.weights @ self.evidence.estimates.std_errors:
            yield (
                "The recommended allocation has almost no risk, because the covariance is nearly "
                "singular. Check that the programs' errors truly cancel."
            )
