"""Our value for each quantity that the paper prints, and how far chance could move the paper's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot

from polece.core.simulation import SimulationRow, simulate, summarise
from polece.policies.decision import Choice, Decision
from polece.study.stages import calibration
from polece.study.study import Study
from replication.exhibits.simulations import SIMULATED

Key = tuple[str, str, str]  # rule, quantity, item


@dataclass(frozen=True)
class Quantity:
    value: float | str
    noise: float = 0.0  # one standard deviation, of a simulated quantity
    implied: float | str | None = None  # its value at the critical value that the paper implies


def entries_at(study: Study, decision: Decision, critical: float) -> dict[Key, float | str]:
    decision = replace(decision, critical=replace(decision.critical, value=critical))
    benchmarks = {name: decision.member(arm) for name, arm in study.file.benchmarks.items()}
    found: dict[Key, float | str] = {}
    for rule, policy in (decision.chosen | benchmarks).items():
        choice = decision.describe(policy)
        found |= {(rule, "value", ""): choice.value, (rule, "bound", ""): choice.bound}
        found |= {(rule, *key): item for key, item in _policy_entries(choice).items()}
    return found


def _policy_entries(choice: Choice) -> dict[tuple[str, str], float | str]:
    if isinstance(choice.policy, str):
        return {("policy", ""): choice.policy}
    return {
        ("policy", _as_printed(key)) if isinstance(item, str) else ("share", key): item
        for key, item in choice.policy.items()
    }


def _as_printed(cell: str) -> str:
    """Write the cell female=0, married=1 as the paper does: (0,1)."""
    return "(" + ",".join(part.rpartition("=")[2] for part in cell.split(", ")) + ")"


def choice_quantities(
    study: Study, decision: Decision, implied: tuple[float, float] | None
) -> dict[Key, Quantity]:
    theirs = entries_at(study, decision, sum(implied) / 2) if implied else {}
    ours = entries_at(study, decision, decision.critical.value)
    return {key: Quantity(value, implied=theirs.get(key)) for key, value in ours.items()}


def simulation_quantities(
    study: Study, decision: Decision, rows: Sequence[SimulationRow], draws: int
) -> dict[Key, Quantity]:
    """Give Table 6's entries, with the noise of the paper's `draws` and of our own."""
    settings = decision.settings
    truth = calibration(study, decision.problem, settings.alpha)
    assert truth
    theirs = summarise(truth, simulate(truth, range(5 * draws), settings.seed), errors_at=draws)
    return {
        (row.rule, name, ""): Quantity(
            getattr(row, name),
            hypot(*(getattr(each, f"{name}_error") or 0 for each in (theirs[row.rule], row))),
        )
        for row in rows
        for name in SIMULATED
    }
