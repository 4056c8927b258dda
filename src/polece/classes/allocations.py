"""A budget split among programs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from polece.classes.protocol import Assignment, Groups, Kind, NewRows, Shown
from polece.core.allocations import Allocations
from polece.core.critical import CriticalValue, Settings
from polece.core.policies import Policy, most_useful_mix
from polece.errors import InputError
from polece.files import Columns, Json
from polece.problem import Problem

MAX_LISTED = 30  # programs; a longer list shows just those that some rule funds


@dataclass(frozen=True, eq=False)
class Budget:
    problem: Problem
    shares: Allocations

    def critical_value(self, settings: Settings) -> CriticalValue:
        return self.shares.critical_value(settings)

    def at(self, critical: CriticalValue) -> "Budget":
        return self

    def best(self, penalty: float) -> Policy:
        return self.shares.best(penalty)

    def expected_utility(self, aversion: float) -> Policy:
        return most_useful_mix(self.best, aversion)

    def frontier(self, critical: float) -> list[Policy]:
        return self.shares.frontier(critical)

    def name(self, policy: Policy) -> Assignment:
        return dict(zip(self.problem.options, policy.weights.tolist(), strict=True))

    def member(self, name: Assignment) -> Policy:
        shares = np.zeros(len(self.problem.options))
        for option, share in ({name: 1.0} if isinstance(name, str) else name).items():
            shares[self.problem.position(option)] = share
        if not self.shares.limits.allows(shares):
            raise InputError("the shares must add up to 1 and lie within the bounds")
        return self.shares.policy(shares)

    def design_risk(self, policy: Policy) -> float:
        return policy.risk

    def listed(self) -> None:
        return None

    def record(self) -> Json:
        return {"options": len(self.problem.options)}

    def details(self, policy: Policy) -> Json:
        return {}

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns:
        """A row for each program."""
        (values, risks), sign = self.shares.options(), self.problem.sign
        bounds = np.where(self.shares.limits.allowed_alone(), values - critical * risks, np.nan)
        return {
            "policy": list(self.problem.options),
            "value": (sign * values + 0.0).tolist(),
            "std_error": risks.tolist(),
            "bound": (sign * bounds + 0.0).tolist(),
            **{rule: found.weights.tolist() for rule, found in chosen.items()},
        }

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        polece = chosen["polece"]
        if polece.risk < 1e-3 * polece.weights @ self.problem.estimates.std_errors:
            yield (
                "PoLeCe's allocation has almost no risk because the covariance is nearly singular. "
                "Check that the programs' errors truly cancel."
            )


def _build(problem: Problem, settings: Settings) -> Budget:
    assert problem.limits
    return Budget(problem, Allocations(problem.oriented, problem.limits))


def _rows(panel: Shown, names: Sequence[str]) -> list[list[str]]:
    policies = {name: choice["policy"] for name, choice in panel.choices.items()}
    columns = [panel.policies.get(name, []) for name in ("policy", "value", "std_error")]
    estimates = {
        label: f", {panel.number(float(value))} ({panel.number(float(error))})".replace("-", "−")
        for label, value, error in zip(*columns, strict=True)
    }
    keys, digits = list(policies["PoLeCe"]), 3 if panel.digits is None else 2
    if len(keys) > MAX_LISTED or not estimates:
        keys = [key for key in keys if any(policy[key] for policy in policies.values())]
    return [
        [
            key + estimates.get(key, ""),
            *(f"{policies.get(name, {}).get(key, 0):.{digits}f}" for name in names),
        ]
        for key in keys
    ]


def _groups(selection: Json, choice: Json, table: NewRows) -> Groups:
    raise InputError("an allocation splits a budget, and assigns no arm to a row")


KIND = Kind(
    "allocation",
    lambda problem: problem.limits is not None,
    _build,
    "every allocation among {} programs",
    "Budget shares, by program with its estimate (standard error)",
    _rows,
    _groups,
    points="Programs",
    whole=lambda shares: next((key for key in shares if shares[key] == 1), None),
)
