"""A member of a policy class."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from polece.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Policy:
    """Weights on the estimates, with the value and standard error that they give."""

    weights: Floats
    value: float
    risk: float
    rule: Any = None  # whatever else its class needs to know it by

    def bound(self, penalty: float) -> float:
        return self.value - penalty * self.risk


def best_of(policies: Iterable[Policy], penalty: float) -> Policy:
    return max(policies, key=lambda policy: (policy.bound(penalty), -policy.risk))
