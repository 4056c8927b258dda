"""The policies that lost, which an answer shows beside the one that it recommends."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, nan
from typing import Any

import numpy as np

from polece.errors import InputError
from polece.policies.decision import Decision
from polece.policies.selection import SavedChoice

_MOST_CHANGES = 200  # with more estimates than this, changes to single cells are not tried
_MOST_CORNERS = 1_000  # a frontier with more is treated as a curve
_STOPS = 60  # the penalties at which a curved frontier is solved for the page's slider


@dataclass(frozen=True)
class Alternative:
    """One option for everyone or, with a `cell`, the recommendation with that cell changed."""

    option: str
    value: float
    std_error: float  # the ordinary one
    bound: float  # NaN if the limits do not allow the policy
    units: int | None = None
    clusters: int | None = None
    cell: str | None = None


@dataclass(frozen=True)
class Stop:
    """The best policy at a penalty."""

    penalty: float
    choice: SavedChoice[Any]
    holds_on: bool = False  # whether it stays the best until the next stop's penalty


def alternatives(decision: Decision) -> list[Alternative]:
    if not decision.problem.policies.saved.NAMED_POINTS:
        return [*_single_arms(decision), *_changes(decision)]
    table, support = decision.policy_table(), decision.evidence.support
    blank = [None] * len(table.policy)
    clusters = table.fewest_clusters if support and support.clustered else None
    errors = table.design_std_error or table.std_error
    if decision.evidence.log_scale:  # the table has the risks that give bounds set in logarithms
        errors = decision.evidence.estimates.std_errors.tolist()
    columns = (
        table.policy,
        table.value,
        errors,
        table.bound,
        table.units or blank,
        clusters or blank,
    )
    return [Alternative(*row) for row in zip(*columns, strict=True)]


def _single_arms(decision: Decision) -> Iterator[Alternative]:
    evidence = decision.evidence
    for arm in np.flatnonzero(evidence.usable.all(axis=0)):
        option = evidence.options[arm]
        slots = evidence.slots([option] * len(evidence.usable))
        units = int(evidence.support.units[slots].sum()) if evidence.support else None
        try:
            found = decision.describe(decision.member(option))
        except InputError:  # the class does not hold it, as when it passes a capacity
            value = float(evidence.estimates.values[slots].sum())
            yield Alternative(option, value, evidence.design_risk(slots), nan, units)
        else:
            yield Alternative(option, found.value, found.design_std_error, found.bound, units)


def _changes(decision: Decision) -> Iterator[Alternative]:
    evidence, chosen = decision.evidence, decision.choice("polece").policy
    if isinstance(chosen, str) or not evidence.cells or evidence.usable.size > _MOST_CHANGES:
        return
    for place, arm in np.argwhere(evidence.usable).tolist():
        cell, option = evidence.cells[place], evidence.options[arm]
        try:
            found = decision.describe(decision.member({**chosen, cell: option}))
        except InputError:  # it passes a capacity
            continue
        yield Alternative(option, found.value, found.design_std_error, found.bound, cell=cell)


def stops(decision: Decision) -> list[Stop]:
    """List the choices from a penalty of 0 to the safest policy."""
    if decision.problem.policies.saved.ONE_RULE:
        return []
    if not decision.problem.policies.saved.MIXES and len(decision.ranges) <= _MOST_CORNERS:
        return [Stop(low, decision.saved(each), True) for each, low, _ in reversed(decision.ranges)]
    critical = decision.critical.value
    reach = ceil(2 * max(critical, 1))
    step = next((size for size in (0.1, 0.25, 0.5) if size * _STOPS >= reach), 1)
    grid = [round(step * at, 2) for at in range(round(reach / step) + 1)]
    far = [grid[-1] * times for times in (2, 4, 16, 128)]
    penalties = sorted({*grid, *far, critical, decision.penalty or 0})
    return [Stop(each, decision.saved(decision.policies.best(each))) for each in penalties]
