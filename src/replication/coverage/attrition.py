"""Simulated trials in which people go missing because of their outcomes, which lie from 0 to 1."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from polece.core.arrays import Floats
from replication.coverage.designs import Replication, make_trial

Design = Callable[[Generator], Replication]


def failures_leave(random: Generator) -> Replication:
    """3 equal arms of 300, with a yes/no outcome; in one, a third of the failures go missing."""
    arm = np.arange(3).repeat(300)
    outcome = random.random(900) < 0.5
    missing = (arm == 2) & ~outcome & (random.random(900) < 1 / 3)
    return Replication(make_trial(outcome, arm), np.full(3, 0.5), missing=missing)


def equal_shares_leave(random: Generator) -> Replication:
    """No gain between 2 arms of 500. Each loses 6%: failures in one, and successes in control."""
    arm = np.arange(2).repeat(500)
    outcome = random.random(1_000) < 0.5
    missing = (outcome == (arm == 0)) & (random.random(1_000) < 0.12)
    return Replication(make_trial(outcome, arm), np.zeros(2), baseline=0, missing=missing)


def worst_off_leave_clusters(random: Generator) -> Replication:
    """60 clusters of 15 in 3 equal arms and 2 cells, minimised; the treated hide high outcomes."""
    cluster = np.arange(60).repeat(15)
    arm, cell = cluster % 3, random.integers(2, size=900)
    normal = 0.3 * random.normal(size=60)[cluster] + random.normal(size=900)
    outcome: Floats = 1 / (1 + np.exp(-2 * normal))
    missing = (arm > 0) & (outcome > 0.9) & (random.random(900) < 0.7)
    trial = make_trial(outcome, arm, cluster=cluster, cell=cell)
    return Replication(trial, np.zeros(6), minimize=True, baseline=0, missing=missing)


def _dropped(design: Design) -> Design:
    def draw(random: Generator) -> Replication:
        drawn = design(random)
        assert drawn.missing is not None
        trial, kept = drawn.trial, ~drawn.missing
        cluster = np.unique(trial.cluster[kept], return_inverse=True)[1]
        rest = make_trial(
            trial.outcome[kept], trial.arm[kept], cluster=cluster, cell=trial.cell[kept]
        )
        return replace(drawn, trial=rest, missing=None)

    draw.__doc__ = f"{design.__doc__} No range is given, so those rows are dropped."
    return draw


WITH_RANGE: dict[str, Design] = {
    design.__name__: design
    for design in (failures_leave, equal_shares_leave, worst_off_leave_clusters)
}
DROPPED = {f"{name}_dropped": _dropped(design) for name, design in WITH_RANGE.items()}
"""The same trials without the range. These show the fault, and are not expected to cover."""
