"""A member of a policy class.

Every class answers the same questions: `best(penalty)`, `critical_value(settings)`,
`frontier(critical_value)`, and `options()` for what is listed one by one.
"""

from dataclasses import dataclass

from polece.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Policy:
    """Weights on the estimates, with the value and standard error that they give."""

    weights: Floats
    value: float
    risk: float

    def bound(self, penalty: float) -> float:
        return self.value - penalty * self.risk
