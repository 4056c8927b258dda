"""What a trial's problem needs for costs, capacity and trees."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.errors import InputError
from polece.files import Json
from polece.guarantee.estimator import Fit, fit
from polece.guarantee.sandwich import gains
from polece.inputs.features import TreeShape
from polece.inputs.labels import find_label
from polece.inputs.programs import as_floats
from polece.inputs.trials import Sample
from polece.problem import ScoredRows
from polece.scoring.trial import Estimator


def _by_arm(
    given: Mapping[Any, float] | None, arms: Sequence[str], what: str, default: float
) -> Floats:
    found = np.full(len(arms), default, dtype=float)
    for arm, amount in (given or {}).items():
        if (number := as_floats(amount, what)).ndim or not np.isfinite(number):
            raise InputError(f"the {what} of {arm!r} must be one finite number, not {amount!r}")
        found[find_label(arm, arms, "arm", "the trial")] = number
    return found


def costs(given: Mapping[Any, float] | None, arms: Sequence[str]) -> Floats:
    return _by_arm(given, arms, "cost", 0)


def capacity(given: Mapping[Any, float] | None, sample: Sample) -> tuple[float, ...]:
    found = _by_arm(given, sample.arms, "capacity", 1)
    if not given:
        return ()
    if sample.features:
        raise InputError("a capacity cannot be combined with a tree; use --by, or a --cost")
    if found.min() < 0 or found.max() > 1:
        raise InputError("a capacity is a share of people, from 0 to 1")
    if found.sum() < 1 - 1e-9:
        raise InputError(
            f"infeasible capacity: the arms have places for only {found.sum():.4g} of people"
        )
    return tuple(found.tolist())


def row_scores(fitted: Fit, estimator: Estimator) -> Floats:
    """A small stratum's fitted effect would pass one row's treatment effect on to its partners."""
    trial = fitted.trial
    if trial.finely_stratified:
        known = fitted.propensities.received
        fitted = fit(replace(trial, stratum=0 * trial.stratum, known_propensity=known), estimator)
    return fitted.scores()


def scored_rows(
    sample: Sample,
    estimated: Callable[[], Floats],
    baseline: int | None,
    bins: tuple[Ints, list[Json]],
    shape: TreeShape,
) -> ScoredRows:
    trial = sample.trial
    ways = np.array(
        [trial.stratum if trial.finely_stratified else trial.cluster, *trial.clusterings[1:]]
    )
    if sample.scores is None:
        scores, weights = estimated(), trial.weights
    else:  # the trial has each row once for every arm
        scores = sample.scores - (0 if trial.costs is None else trial.costs)
        weights, ways = trial.weights[:: trial.arms] * trial.arms, ways[:, :: trial.arms]
    least = max(ceil(shape.min_leaf * len(weights) - 1e-9), 1)
    return ScoredRows(gains(scores, trial.arms, baseline), weights, ways, *bins, shape.depth, least)
