"""Our value for each quantity that the paper prints, and how far chance could move the paper's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from polece.core.arrays import Purpose, stream
from polece.core.estimates import Estimates
from polece.core.simulation import simulate, summarise
from polece.decision import Choice, Decision
from polece.exhibits.tables import SIMULATED
from polece.files import Json
from polece.replication.decisions import calibration
from polece.replication.study import Study

Key = tuple[str, str, str]  # rule, quantity, item
_ROUNDING_DRAWS = 200


@dataclass(frozen=True)
class Quantity:
    value: float | str
    noise: float = 0.0  # one standard deviation


def _entries(study: Study, decision: Decision) -> dict[Key, float | str]:
    benchmarks = {
        name: decision.member(arm) for name, arm in study.spec.get("benchmarks", {}).items()
    }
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
    """The paper writes the cell female=0, married=1 as (0,1)."""
    return "(" + ",".join(part.rpartition("=")[2] for part in cell.split(", ")) + ")"


def choice_quantities(
    study: Study, decision: Decision, draws: int, rounding: float
) -> dict[Key, Quantity]:
    """Noise is that of a critical value from `draws` draws, and of inputs known to +-`rounding`."""
    critical, problem = decision.critical, decision.problem
    error = hypot(critical.plain_error(draws), critical.monte_carlo_error)
    shifted = [
        replace(decision, critical=replace(critical, value=critical.value + step))
        for step in (-error, error)
    ]
    rounded = []
    random, estimates = stream(decision.settings.seed, Purpose.AUDIT), problem.estimates
    for _ in range(_ROUNDING_DRAWS if rounding else 0):
        moves = random.uniform(-rounding, rounding, (2, len(estimates)))
        moved = Estimates(estimates.values + moves[0], estimates.std_errors + moves[1])
        rounded.append(replace(decision, problem=replace(problem, estimates=moved)))
    sources = [[_entries(study, other) for other in group] for group in (shifted, rounded) if group]

    def noise(key: Key) -> float:
        return hypot(*(float(np.std([float(other[key]) for other in group])) for group in sources))

    return {
        key: Quantity(value) if isinstance(value, str) else Quantity(value, noise(key))
        for key, value in _entries(study, decision).items()
    }


def simulation_quantities(
    study: Study, decision: Decision, rows: Sequence[Json], draws: int
) -> dict[Key, Quantity]:
    """Noise is that of the paper's `draws` replications, and of our own."""
    settings = decision.settings
    truth = calibration(study, decision.problem, settings.alpha)
    theirs = summarise(truth, simulate(truth, range(5 * draws), settings.seed), errors_at=draws)
    return {
        (row["rule"], name, ""): Quantity(
            float(row[name]),
            hypot(theirs[row["rule"]][f"{name}_error"] or 0, float(row[f"{name}_error"])),
        )
        for row in rows
        for name in SIMULATED
    }
