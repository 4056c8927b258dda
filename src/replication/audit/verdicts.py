"""Judge each printed entry by one rule. An explanation counts only if it holds in the numbers."""

from collections.abc import Mapping, Sequence

from polece.common.records import recast
from replication.audit.formats import AuditRow, AuditSummary, Entry, Explanation
from replication.audit.quantities import Key, Quantity

SIGMAS = 3
RULE = (
    "An entry is a match if ours rounds to the printed value. In Tables 1 to 5 it is noise if it "
    "does so at a critical value that gives every other number of its panel too, since the paper "
    "simulated its own. In Table 6 it is noise if the gap is at most half a unit of the last "
    f"printed digit plus {SIGMAS} standard deviations of the paper's draws and ours. Otherwise it "
    "differs."
)
UNEXPLAINED = "No recorded explanation"


def half_digit(printed: str) -> float:
    return 0.5 * 10.0 ** -len(printed.partition(".")[2])


def judge(printed: str, ours: Quantity | None) -> tuple[str, str]:
    """Return the verdict, and its reason."""
    if ours is None:
        return "differs", "the run has no such quantity"
    if ours.implied is not None:
        verdict, reason = judge(printed, Quantity(ours.value))
        if verdict == "differs" and judge(printed, Quantity(ours.implied))[0] == "match":
            return "noise", "it comes out at the critical value that the paper's numbers imply"
        return verdict, reason
    if isinstance(ours.value, str):
        return (
            ("match", "the same policy") if ours.value == printed else ("differs", "another policy")
        )
    if (gap := abs(ours.value - float(printed))) <= half_digit(printed) * (1 + 1e-9):
        return "match", "rounds to the printed value"
    allowed = half_digit(printed) + SIGMAS * ours.noise
    verdict, relation = ("noise", "within") if gap <= allowed else ("differs", "beyond")
    return (
        verdict,
        f"the gap of {gap:.3g} is {relation} the {allowed:.3g} that rounding and chance allow",
    )


def _in_full(entry: Entry) -> str:
    """Write a share that the paper prints as 0 or 1 with two decimals, like the others."""
    printed = entry.printed
    return f"{printed}.00" if entry.quantity == "share" and "." not in printed else printed


def explain(
    entry: Entry, ours: Mapping[Key, Quantity], options: Sequence[str], explanation: Explanation
) -> str | None:
    """Return what the explanation says of this entry, or None if it does not account for it."""
    key = entry.rule, entry.quantity, entry.item
    if entry.study not in explanation.studies or key not in ours:
        return None
    if explanation.test == "label_of_previous_arm":
        label = ours[key].value
        if label in options[1:] and options[options.index(label) - 1] == entry.printed:
            number = options.index(label) + 1
            return f"the data give arm {number}, and the printed label is that of arm {number - 1}"
    elif explanation.test == "below_printed_precision":
        if entry.quantity in explanation.quantities:
            best = float(ours["ewm", "value", ""].value)
            gap = abs(float(ours[key].value) - float(entry.printed)) / 100 * best
            if gap <= explanation.precision:
                return f"the gap is {gap:.1g} in the outcome's units"
    elif entry.rule == explanation.rule:
        other = ours.get((explanation.benchmark, *key[1:]))
        verdict, _ = judge(entry.printed, other)
        if other and verdict != "differs":
            return f"{explanation.benchmark} gives {other.value:.5g} ({verdict})"
    return None


def audited(
    entry: Entry,
    ours: Mapping[Key, Quantity],
    options: Sequence[str],
    explanations: Sequence[Explanation],
) -> AuditRow:
    found = ours.get((entry.rule, entry.quantity, entry.item))
    verdict, reason = judge(_in_full(entry), found)
    if verdict == "differs":
        said = ((item.summary, explain(entry, ours, options, item)) for item in explanations)
        reason = next(
            (f"{summary}: {text}" for summary, text in said if text), f"{UNEXPLAINED}: {reason}"
        )
    reproduced = found.value if found else None
    return recast(entry, AuditRow, reproduced=reproduced, verdict=verdict, reason=reason)


def verdict_line(summary: AuditSummary) -> str:
    if not summary.applies:
        return f"The audit does not apply at alpha = {summary.alpha}, which is not the paper's."
    counts, unexplained = summary.counts, len(summary.unexplained)
    return (
        f"Of {summary.entries} printed entries, {counts['match']} match, {counts['noise']} are "
        f"within noise and {counts['differs']} differ, "
        + (
            f"{unexplained} of them with no recorded explanation."
            if unexplained
            else "each with a recorded explanation."
        )
        + "".join(f" FAILED: {fault}." for fault in summary.faults)
    )


def prose_line(summary: AuditSummary) -> str:
    if not (counts := summary.prose):
        return ""
    return (
        f"Of {sum(counts.values())} statements in the paper's text, {counts['holds']} hold, "
        f"{counts['differs']} do not, and {counts['unchecked']} cannot be checked with these data."
    )
