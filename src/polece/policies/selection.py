"""The record of a decision, which is selection.json. Each policy class extends it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Literal, Protocol, TypeVar

from msgspec import UNSET, UnsetType

from polece.common.records import Record, about
from polece.policies.tables import PolicyTable
from polece.reading.labels import Labels
from polece.reading.record import ColumnRecord, ColumnType, Reading

if TYPE_CHECKING:  # so that a stage which reads no table starts without pandas
    from polece.reading.matching import Matched
    from polece.reading.table import Table

FORMAT = 1
EVERYONE = "everyone"

Assignment = str | Mapping[str, Any]
"""A policy as users see it: a label, or a mapping from each cell, leaf or program."""

Named = TypeVar("Named")


class SavedChoice(Record, Generic[Named], frozen=True, kw_only=True):
    """One rule's choice."""

    policy: Annotated[Named, about("The policy, in the form that its class gives it.")]
    value: Annotated[float, about("Its estimated value.")]
    std_error: Annotated[float, about("The margin of its bound, divided by the critical value.")]
    bound: Annotated[float, about("Its lower bound, or its upper one if lower is better.")]
    design_std_error: Annotated[float | None, about("Its ordinary standard error.")] = None
    implied_penalty: Annotated[
        float | UnsetType | None, about("For expected utility, a penalty that chooses the same.")
    ] = UNSET


Chosen = TypeVar("Chosen", bound=SavedChoice[Any])


class Rules(Record, Generic[Chosen], frozen=True, kw_only=True):
    """The choice of each rule."""

    polece: Annotated[Chosen, about("The policy with the best bound.")]
    ewm: Annotated[Chosen, about("The policy with the best estimate.")]
    control: Annotated[Chosen | None, about("Control for everyone, if one was named.")] = None
    risk_aware: Annotated[Chosen | None, about("The best policy at the given `penalty`.")] = None
    expected_utility: Annotated[Chosen | None, about("The best at the `risk_aversion`.")] = None


@dataclass(frozen=True, kw_only=True)
class Gain:
    """How much better a rule does than the best policy that treats everyone alike.

    Attributes
    ----------
    value : float
        The estimated difference. If the outcome is minimised, a negative one is good.
    std_error : float
        Its ordinary standard error.
    bound : float
        Its lower confidence bound, or the upper one if the outcome is minimised.
    """

    value: float
    std_error: float
    bound: float


class WorstCase(Record, frozen=True, kw_only=True):
    """PoLeCe's choice, if every missing yes/no outcome was the worst that it could be."""

    value: Annotated[float, about("Its estimated value in that case.")]
    bound: Annotated[float, about("Its bound, which holds whoever went missing.")]


class RivalRow(Record, frozen=True, kw_only=True):
    """One method's choice and interval. An end that the method does not give is null."""

    policy: Annotated[Any, about("The policy that the method chooses.")]
    estimate: Annotated[float | None, about("The method's estimate of its value.")]
    lower: Annotated[float | None, about("The lower end of the interval.")]
    upper: Annotated[float | None, about("The upper end of the interval.")]


@dataclass(frozen=True)
class Groups:
    """Where a rule sends each row of a table: to a group, which has a chance of each arm."""

    group: Labels  # -1 where the rule does not say
    chances: Sequence[Mapping[str, float]]
    causes: Sequence[str] = ()  # why some rows have no group
    notes: Sequence[str] = ()  # other warnings about the rows
    lottery: bool = False


@dataclass(frozen=True)
class Part:
    """What a policy gives to one group of people, or how it splits a budget."""

    shares: Mapping[str, float]  # each arm's chance, or each program's share
    conditions: Sequence[tuple[str, str]] = ()  # a column, and words such as "age is over 30"
    key: str = ""  # the group's name in selection.json
    rows: int | None = None


@dataclass(frozen=True)
class Diagram:
    """A box of text, and the labelled branches that lead down from it."""

    text: str
    branches: Sequence[tuple[str, "Diagram"]] = ()
    rows: int | None = None  # of the trial, in a leaf


class Wording(Protocol):
    """The words and digits of an exhibit, which a class needs in order to lay out its choices."""

    @property
    def policies(self) -> PolicyTable | None: ...

    @property
    def digits(self) -> int | None: ...

    def number(self, value: float) -> str: ...

    def cell(self, key: str) -> str: ...


class Selection(Reading, Generic[Chosen], frozen=True, kw_only=True):
    """Each rule's choice, with all that is needed to show it and to apply it to new rows."""

    format: Annotated[Literal[1], about("The version of this format.")]
    alpha: Annotated[float, about("One minus the confidence level.", gt=0, le=0.5)]
    critical_value: Annotated[float, about("The penalty at which all bounds hold at once.")]
    warnings: Annotated[list[str], about("What the reader should know before using the result.")]
    rules: Annotated[Rules[Chosen], about("The choice of each rule.")]
    kind: Annotated[
        str,
        about("The class: `menu`, `cells`, `allocation`, `lottery`, `tree`, `target` or `model`."),
    ]
    outcome: Annotated[str, about("The name of the outcome.")]
    minimize: Annotated[bool, about("Whether lower is better.")]
    gain: Annotated[bool, about("Whether values are gains over control.")]
    small_sample: Annotated[bool, about("Whether this is a trial with the default, valid bound.")]
    plain: Annotated[bool, about("Whether this is a trial with the paper's bound.")]
    log_scale: Annotated[bool, about("Whether the values are ratios, bounded in logarithms.")]
    options: Annotated[int, about("The number of policies, programs or arms, or a tree's depth.")]
    additive: Annotated[bool, about("Whether each squared `std_error` is a sum over parts.")] = (
        False
    )
    correlated: Annotated[bool, about("Whether a table's estimates came with a covariance.")] = (
        False
    )
    critical_values: Annotated[list[float] | None, about("A tree's, for each depth.")] = None
    cost: Annotated[dict[str, float], about("Each arm's cost. Values allow for it.")] = {}
    penalty: Annotated[float | None, about("The penalty of the rule `risk_aware`.")]
    risk_aversion: Annotated[float | None, about("That of the rule `expected_utility`.")]
    implied_penalty: Annotated[float | None, about("A penalty that chooses as that rule does.")]
    seed: Annotated[int, about("The seed of the random draws.")]
    method: Annotated[
        str, about("How the critical value was found: `exact`, `bootstrap`, `paper`.")
    ]
    draws: Annotated[int, about("The number of draws behind the critical value.")]
    monte_carlo_error: Annotated[float, about("The standard deviation that they leave in it.")]
    columns: Annotated[dict[str, ColumnRecord], about("How each column in use was read.")]
    tried: Annotated[
        Chosen | None, about("The rule that `target` learned, even if control is recommended.")
    ] = None
    over_best_arm: Annotated[
        Gain | None, about("That rule's `value`, `std_error` and `bound` over one arm for all.")
    ] = None
    worst_case: Annotated[WorstCase | None, about("Given if yes/no outcomes are missing.")] = None
    comparison: Annotated[dict[str, RivalRow] | None, about("The rivals, if asked for.")] = None
    source: Annotated[str | None, about("A study's start: `raw`, `archived` or `table`.")] = None
    benchmarks: Annotated[dict[str, Chosen] | None, about("A study's fixed policies.")] = None
    valid: Annotated[
        "Selection[Chosen] | None", about("For a study with the paper's bound, the default one.")
    ] = None
    altered: Annotated[list[str], about("Files behind this one that were edited by hand.")] = []

    KIND: ClassVar[str]
    NOUN: ClassVar[str] = "rule"  # what a person calls a member of the class
    SCOPE: ClassVar[str]  # the policies searched, with a place for `options`
    SHARE: ClassVar[str] = "{option} with probability {share}"  # one entry of a part's `shares`
    ALONE: ClassVar[str] = "{option} for everyone"  # a policy that is just one option
    NOT_ALLOWED: ClassVar[str] = (
        "passes a limit"  # why one option for all may lie outside the class
    )
    ONE_RULE: ClassVar[bool] = False  # whether just one learned rule has a bound
    MODELLED: ClassVar[bool] = False  # whether a model decides who gets a part's shares
    MIXES: ClassVar[bool] = False  # whether policies can be mixed, so the frontier is a curve
    TITLE: ClassVar[str] = "Policies"  # the heading of the rows that show the choices
    POINTS: ClassVar[str] = "Policies"  # what the squares in the frontier figure are
    NAMED_POINTS: ClassVar[bool] = False  # whether each square has a name short enough to show
    ONE_LINE: ClassVar[bool] = False  # whether a policy's name fits in a column of a table

    @property
    def choices(self) -> dict[str, Chosen]:
        """Each rule's choice and each benchmark, under its printed name."""
        names = RULE_NAMES | {"risk_aware": f"k = {self.penalty or 0:g}"}
        named = {
            name: found for rule, name in names.items() if (found := getattr(self.rules, rule))
        }
        if self.tried:  # there was no search for EWM to win
            named = {"Recommended": self.rules.polece, "Rule tried": self.tried}
        return named | (self.benchmarks or {})

    @property
    def is_trial(self) -> bool:
        """Whether the estimates were made here from a trial, and did not come as a table."""
        return self.small_sample or self.plain

    @property
    def capacities(self) -> Mapping[str, float]:
        """The largest share of people for each arm that has a limit."""
        return {}

    def column(self, name: str, otherwise: ColumnType = "categories") -> ColumnRecord:
        """Return how the trial's column was read. The first release did not store that."""
        return self.columns.get(name) or ColumnRecord(type=otherwise)

    def layout(self, wording: Wording, names: Sequence[str]) -> list[list[str]]:
        """Return the rows of a table that show the choices with these printed names."""
        raise NotImplementedError

    def parts(self, choice: Chosen) -> list[Part]:
        """Say who gets what under a choice."""
        raise NotImplementedError

    def matched(self, table: "Table") -> dict[str, "Matched"]:
        """Read the columns that the rule uses from new rows, as the trial's were read."""
        return {}

    def groups(self, table: "Table") -> Groups:
        """Apply PoLeCe's choice to new rows."""
        raise NotImplementedError

    def single_option(self, choice: Chosen) -> str | None:
        """Return the one option that a choice consists of, for a label in a figure."""
        return None

    def diagram(self) -> Diagram | None:
        """Return PoLeCe's choice as a diagram, if it can be drawn."""
        return None


RULE_NAMES = {
    "ewm": "EWM",
    "polece": "PoLeCe",
    "risk_aware": "Risk-aware",
    "expected_utility": "Expected utility",
    "control": "Control",
}


def in_words(policy: Assignment) -> str:
    def part(key: str, item: Any) -> str:
        if isinstance(item, Mapping):
            item = ", ".join(f"{arm} {chance:.3g}" for arm, chance in item.items() if chance)
        return f"{key}: {item}" if isinstance(item, str) else f"{key}: {item:.4g}"

    if isinstance(policy, str):
        return policy
    return "; ".join(part(key, item) for key, item in policy.items() if item)
