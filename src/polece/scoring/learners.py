"""Nuisance models from scikit-learn-style learners, without importing scikit-learn."""

from collections.abc import Iterator
from copy import deepcopy
from inspect import signature
from typing import Any

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.defaults import MAX_COEFFICIENTS
from polece.errors import InputError, SizeError
from polece.progress import progress
from polece.scoring.folds import training_rows
from polece.scoring.trial import Learner, Trial


def learn_outcomes(trial: Trial, learner: Learner, fold: Ints, seed: int) -> Floats:
    """Rows x arms of predictions, from one fit for each arm and fold."""
    features, predictions = _features(trial), np.zeros((len(trial), trial.arms))
    for held_out, training, rows in _splits(trial, fold):
        for arm in np.unique(trial.arm):
            own = training[trial.arm[training] == arm]
            model = _fit(learner, features[own], trial.outcome[own], trial.weights[own], seed)
            predictions[rows, arm] = np.ravel(model.predict(features[rows]))
        if not np.isfinite(predictions[rows]).all():
            raise InputError(f"the learner's predictions for fold {held_out + 1} are not finite")
    return predictions


def learn_propensities(trial: Trial, learner: Learner, fold: Ints, seed: int) -> Floats:
    """Rows x arms of probabilities, from one fit for each fold."""
    features, chances = _features(trial), np.zeros((len(trial), trial.arms))
    for _, training, rows in _splits(trial, fold):
        model = _fit(
            learner, features[training], trial.arm[training], trial.weights[training], seed
        )
        chances[np.ix_(rows, np.unique(trial.arm))] = model.predict_proba(features[rows])
    return chances


def _splits(trial: Trial, fold: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    for held_out in progress(range(fold.max() + 1), "Cross-fitting"):
        yield held_out, training_rows(trial, fold, held_out), np.flatnonzero(fold == held_out)


def _features(trial: Trial) -> Floats:
    if trial.strata > MAX_COEFFICIENTS:
        raise SizeError(f"a learner takes at most {MAX_COEFFICIENTS:,} strata, as dummy columns")
    features = np.hstack([trial.covariates, trial.stratum[:, None] == np.arange(1, trial.strata)])
    if not features.shape[1]:
        raise InputError("a learner needs covariates, cells or strata to learn from")
    return features


def _fit(learner: Learner, features: Floats, target: Any, weights: Floats, seed: int) -> Any:
    """Fit a copy, seeding whatever the user has not seeded."""
    model: Any = deepcopy(learner)
    if hasattr(model, "get_params") and hasattr(model, "set_params"):
        unseeded = [
            name
            for name, value in model.get_params().items()
            if name.endswith("random_state") and value is None
        ]
        model.set_params(**dict.fromkeys(unseeded, seed % 2**32))
    elif getattr(model, "random_state", 0) is None:
        model.random_state = seed % 2**32
    # An unweighted outcome model costs precision at most: the scores carry the weights.
    if np.ptp(weights) > 0 and "sample_weight" in signature(model.fit).parameters:
        model.fit(features, target, sample_weight=weights / weights.mean())
    else:
        model.fit(features, target)
    return model
