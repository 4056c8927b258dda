from typing import ClassVar

import numpy as np
import pytest
from helpers import simulated_trial

import polece
from polece.inputs.table import Table
from polece.inputs.trials import Roles, read_sample
from polece.scoring.folds import assign_folds


class NoisyLine:
    """Least squares with seeded jitter. It records any row that it both fits and predicts."""

    leaked: ClassVar[list] = []

    def __init__(self):
        self.random_state = None

    def fit(self, features, target):
        self.seen = set(features[:, 0])
        jitter = np.random.default_rng(self.random_state).normal(0, 0.01)
        self.line = np.polyfit(features[:, 0], target, 1) + jitter
        self.shares = np.unique(target, return_counts=True)[1] / len(target)

    def predict(self, features):
        self.leaked.extend(self.seen & set(features[:, 0]))
        return np.polyval(self.line, features[:, 0])

    def predict_proba(self, features):
        return np.tile(self.shares, (len(features), 1))


def test_a_learner_is_seeded_cross_fitted_and_left_untouched():
    data, learner = simulated_trial(), NoisyLine()
    options = {
        "outcome": "y",
        "arm": "arm",
        "covariates": "x",
        "learner": learner,
        "propensity": learner,
    }
    first = polece.trial(data, **options)
    assert first == polece.trial(data, **options)
    assert first.polece.value != polece.trial(data, seed=2, **options).polece.value
    assert (
        first.polece.std_error < 0.85 * polece.trial(data, outcome="y", arm="arm").polece.std_error
    )
    assert (learner.random_state, NoisyLine.leaked) == (None, [])


@pytest.mark.parametrize("seed", range(10))
def test_folds_keep_clusters_whole_and_every_arm_in_training(seed):
    data = simulated_trial()
    data.loc[data.cluster < 2, "arm"] = "rare"
    trial = read_sample(Table(data), Roles("y", "arm", cluster="cluster")).trial
    data["fold"] = assign_folds(trial, 3, seed)
    assert data.groupby("cluster").fold.nunique().max() == 1
    assert all(data[data.fold != fold].arm.nunique() == 4 for fold in range(3))
