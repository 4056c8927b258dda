"""What the data say about the arms that the paper names."""

from collections.abc import Iterator, Sequence

from polece.decision import Decision
from polece.files import Json


def label_evidence(decision: Decision, entries: Sequence[Json]) -> Iterator[Json]:
    """For each rule of a menu, the printed numbers beside those of the named arm and the next."""
    problem = decision.problem
    printed = {(entry["rule"], entry["quantity"]): entry["printed"] for entry in entries}

    def arm(position: int) -> Json:
        choice = decision.describe(decision.member(problem.options[position]))
        raw_mean = float(problem.support.raw_mean[position]) if problem.support else None
        return {
            "number": position + 1,
            "label": choice.policy,
            "value": choice.value,
            "bound": choice.bound,
            "raw_mean": raw_mean,
        }

    for (rule, quantity), label in printed.items():
        if quantity == "policy" and label in problem.options[:-1]:
            position = problem.position(label)
            if problem.usable[0, position : position + 2].all():
                numbers = {name: printed[rule, name] for name in ("value", "bound")}
                yield {
                    "rule": rule,
                    "printed": numbers,
                    "named": arm(position),
                    "next": arm(position + 1),
                }
