"""What every policy class does. Nothing outside a class asks which kind it is."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from polece.core.critical import CriticalValue, Settings
from polece.core.finite import FiniteClass
from polece.core.policies import Policy
from polece.files import Columns, Json
from polece.inputs.labels import Labels
from polece.problem import Problem

if TYPE_CHECKING:
    from polece.inputs.table import Table

NewRows: TypeAlias = "Table"
"""By name only, so that a step that reads no table starts without pandas."""
Assignment = str | Mapping[str, Any]
"""A policy as users see it: a label, or a mapping from cell, leaf or program."""
EVERYONE = "everyone"


class PolicyClass(Protocol):
    """Higher is always better here; a decision restores the sign of a minimised outcome."""

    def critical_value(self, settings: Settings) -> CriticalValue: ...

    def at(self, critical: CriticalValue) -> "PolicyClass":
        """The class with the risks at which value - critical value x risk is the true bound."""

    def best(self, penalty: float) -> Policy: ...

    def expected_utility(self, aversion: float) -> Policy:
        """The policy with the highest value - aversion x risk^2 / 2."""

    def frontier(self, critical: float) -> list[Policy]: ...

    def name(self, policy: Policy) -> Assignment: ...

    def member(self, name: Assignment) -> Policy:
        """One label means that option for everyone."""

    def design_risk(self, policy: Policy) -> float: ...

    def listed(self) -> FiniteClass | None:
        """Every member, if there are few enough."""

    def record(self) -> Json:
        """`options`, and whatever else a saved selection needs in order to be shown or applied."""

    def details(self, policy: Policy) -> Json:
        """The same for one choice."""

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns: ...

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]: ...


class Shown(Protocol):
    """What a layout may ask of an exhibit's panel."""

    @property
    def selection(self) -> Json: ...
    @property
    def policies(self) -> Columns: ...
    @property
    def digits(self) -> int | None: ...
    @property
    def choices(self) -> dict[str, Json]: ...
    def number(self, value: float) -> str: ...
    def cell(self, key: str) -> str: ...


@dataclass(frozen=True)
class Groups:
    """Where a rule sends each row of a table: to a group, with its chance of each arm."""

    group: Labels  # -1 where the rule does not say
    chances: Sequence[Mapping[str, float]]
    causes: Sequence[str] = field(default=())  # why it does not
    lottery: bool = False


@dataclass(frozen=True)
class Kind:
    """A class's entry in the list. All but the first two work from a saved selection alone."""

    name: str
    fits: Callable[[Problem], bool]
    build: Callable[[Problem, Settings], PolicyClass]
    scope: str  # of the search, with a place for the record's `options`
    title: str  # of the rows that show the choices
    rows: Callable[[Shown, Sequence[str]], list[list[str]]]
    groups: Callable[[Json, Json, NewRows], Groups]  # from the selection, a choice and new rows
    points: str = "Policies"  # what the frontier figure's squares are
    whole: Callable[[Any], str | None] | None = None  # the one option that a policy is, if any
    one_line: bool = False  # whether a policy's name fits in a table's column
    drawn: Callable[[Json], Json] | None = None  # a choice's tree, for a figure


def in_words(policy: Assignment) -> str:
    def part(key: str, item: Any) -> str:
        if isinstance(item, Mapping):
            item = ", ".join(f"{arm} {chance:.3g}" for arm, chance in item.items() if chance)
        return f"{key}: {item}" if isinstance(item, str) else f"{key}: {item:.4g}"

    if isinstance(policy, str):
        return policy
    return "; ".join(part(key, item) for key, item in policy.items() if item)


def table_of(
    policies: PolicyClass,
    members: Sequence[Policy],
    chosen: Mapping[str, Policy],
    critical: float,
    sign: int,
) -> Columns:
    """For a class too large to list: these members and the chosen ones, from the safest."""
    named = {in_words(policies.name(each)): each for each in (*members, *chosen.values())}
    rows = sorted(named.items(), key=lambda item: item[1].risk)
    picks = {rule: in_words(policies.name(policy)) for rule, policy in chosen.items()}
    return {
        "policy": [name for name, _ in rows],
        "value": [sign * each.value + 0.0 for _, each in rows],
        "std_error": [each.risk for _, each in rows],
        "bound": [sign * each.bound(critical) + 0.0 for _, each in rows],
        **{rule: [int(name == pick) for name, _ in rows] for rule, pick in picks.items()},
        "design_std_error": [policies.design_risk(each) for _, each in rows],
    }
