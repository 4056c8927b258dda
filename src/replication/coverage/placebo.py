"""Reshuffled assignments, under which every policy is worth the sample mean."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from polece.core.arrays import Ints
from polece.errors import InputError
from polece.estimation.scores.trial import Trial, totals
from replication.coverage.designs import Replication


def reshuffle(trial: Trial, unit: Ints, within: Ints, random: Generator) -> Trial:
    """Permute the units' arms within groups. A unit with several arms counts as its commonest."""
    first = np.unique(unit, return_index=True)[1]
    group = within[first]
    if (group[unit] != within).any():
        raise InputError("a placebo's units must each lie within one of its groups")
    arm = totals(unit, trial.arm, np.ones(len(trial)), (len(first), trial.arms)).argmax(axis=1)
    shuffled = np.empty_like(arm)
    shuffled[np.argsort(group, kind="stable")] = arm[np.lexsort((random.random(len(arm)), group))]
    if trial.known_propensity is not None:
        raise InputError("known propensities do not apply to reshuffled arms; drop the placebo")
    return replace(trial, arm=shuffled[unit])


def placebo(
    trial: Trial, unit: Ints, within: Ints, minimize: bool, baseline: int | None, random: Generator
) -> Replication:
    levels = np.bincount(trial.cell, trial.weights * trial.outcome).astype(float).repeat(trial.arms)
    truth = levels if baseline is None else np.zeros_like(levels)
    return Replication(reshuffle(trial, unit, within, random), truth, minimize, baseline)
