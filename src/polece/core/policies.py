"""What every policy class can answer."""

from dataclasses import dataclass
from typing import Protocol

from polece.core.arrays import Floats
from polece.core.critical import CriticalValue, Settings


@dataclass(frozen=True, eq=False)
class Policy:
    """Weights on the estimates, with the value and standard error that they give."""

    weights: Floats
    value: float
    risk: float

    def bound(self, penalty: float) -> float:
        return self.value - penalty * self.risk


class PolicyClass(Protocol):
    def best(self, penalty: float) -> Policy:
        """The member with the highest value - penalty * risk; EWM has a penalty of 0."""

    def critical_value(self, settings: Settings) -> CriticalValue:
        """The penalty at which the bounds of all members hold at once."""

    def frontier(self, critical_value: float) -> list[Policy]:
        """The members that are best at some penalty, from the safest to the boldest."""

    def options(self) -> tuple[Floats, Floats]:
        """Values and risks of what is listed one by one: all members, or the programs."""
