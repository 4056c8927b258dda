"""The formats of what the audit reads about the paper, and of what it writes."""

from pathlib import Path
from typing import Annotated, Literal

from msgspec import Struct

from polece.common.records import Written, about, checked
from polece.study.yaml_text import read_yaml


class Entry(Struct, frozen=True, kw_only=True):
    """One entry of the paper's tables."""

    table: Annotated[str, about("The number of the table.")]
    study: Annotated[str, about("The study that the entry belongs to.")]
    rule: Annotated[str, about("`ewm`, `polece` or `control`.")]
    quantity: Annotated[str, about("What is printed, such as `value`, `bound` or `policy`.")]
    item: Annotated[str, about("The program or cell, where there are several.")] = ""
    printed: Annotated[str, about("The entry as the paper prints it.")]


class AuditRow(Entry, frozen=True, kw_only=True):
    """One printed entry beside ours."""

    reproduced: Annotated[float | str | None, about("Our value.")] = None
    verdict: Annotated[str, about("`match`, `noise` or `differs`.")]
    reason: Annotated[str, about("Why it has that verdict.")]


class ProseRow(Struct, frozen=True, kw_only=True):
    """One statement of the paper's text or figure notes, beside what the data say."""

    where: Annotated[str, about("Where the paper says it.")]
    statement: Annotated[str, about("What it says, in our words.")]
    verdict: Annotated[str, about("`holds`, `differs` or `unchecked`.")]
    evidence: Annotated[str, about("Our numbers, or why our data cannot check it.")]


class Reference(Struct, frozen=True):
    """A number that was computed apart from the library."""

    study: str
    quantity: str
    value: float
    error: float  # that of its simulation, or of its last digit


class Finding(Written, frozen=True, kw_only=True):
    """Something that the report tells the reader."""

    summary: str
    finding: str = ""


class Explanation(Finding, frozen=True, kw_only=True):
    """A cause of differences. It covers an entry only if its test holds in the run's numbers."""

    studies: list[str]
    test: Literal[
        "label_of_previous_arm",
        "value_of_benchmark",
        "below_printed_precision",
        "no_critical_value",
    ]
    rule: str = ""
    benchmark: str = ""
    quantities: list[str] = []
    precision: float = 0


class Paper(Written, frozen=True, kw_only=True):
    """What the audit knows of the paper's own run."""

    citation: str
    alpha: float
    simulation_draws: int
    explanations: list[Explanation]
    caveats: list[Finding]


def load_paper(path: Path) -> Paper:
    return checked(read_yaml(path), Paper, path)


class ReferenceCheck(Struct, frozen=True):
    """One of our numbers beside one that was computed apart, in R."""

    quantity: Annotated[str, about("What is compared.")]
    ours: Annotated[float, about("Our value.")]
    reference: Annotated[float, about("The reference value.")]
    agrees: Annotated[bool, about("Whether they are within four standard deviations.")]


class PanelCheck(Struct, frozen=True, kw_only=True):
    """The critical value of one panel of the paper's tables."""

    table: Annotated[str, about("The number of the table.")]
    ours: Annotated[float, about("Our critical value.")]
    monte_carlo_error: Annotated[float, about("Its Monte Carlo error.")]
    error_of_1000_draws: Annotated[float, about("The error that 1,000 plain draws would leave.")]
    implied: Annotated[
        tuple[float, float] | None, about("The range that gives the printed numbers.")
    ]
    explanation: Annotated[str | None, about("Why there is no such range, if that is known.")]
    references: Annotated[list[ReferenceCheck], about("Our numbers beside independent ones.")]
    faults: Annotated[list[str], about("Whatever fails the run.")]


class ArmNumbers(Struct, frozen=True, kw_only=True):
    """What the data say of one arm."""

    number: Annotated[int, about("The arm's number in the original study.")]
    label: Annotated[str, about("Its label.")]
    value: Annotated[float, about("Its estimated value.")]
    bound: Annotated[float, about("Its bound.")]
    raw_mean: Annotated[float | None, about("Its weighted mean outcome.")]


class LabelEvidence(Struct, frozen=True, kw_only=True):
    """One rule's printed numbers, beside those of the named arm and the next."""

    rule: Annotated[str, about("The rule.")]
    printed: Annotated[dict[str, str], about("Its `value` and `bound` as printed.")]
    named: Annotated[ArmNumbers, about("The arm that the paper names.")]
    next: Annotated[ArmNumbers, about("The arm after it.")]


class AuditSummary(Struct, frozen=True, kw_only=True):
    """The outcome of the audit."""

    format: Annotated[Literal[1], about("The version of this format.")] = 1
    applies: Annotated[bool, about("Whether the run used the paper's alpha.")]
    alpha: Annotated[float, about("The run's alpha.")]
    rule: Annotated[str, about("How the verdicts are decided.")]
    entries: Annotated[int, about("The number of printed entries.")]
    counts: Annotated[dict[str, int], about("The number with each verdict.")]
    unexplained: Annotated[list[AuditRow], about("Entries that differ with no explanation.")]
    explained: Annotated[dict[str, int], about("The number that each explanation covers.")]
    critical_values: Annotated[dict[str, PanelCheck], about("Each study's critical value.")]
    faults: Annotated[list[str], about("Anything else that fails the run.")]
    sources: Annotated[dict[str, str], about("Where each study started.")]
    evidence: Annotated[dict[str, list[LabelEvidence]], about("The evidence on shifted labels.")]
    prose: Annotated[dict[str, int], about("The tally of verdicts on the paper's text.")] = {}
