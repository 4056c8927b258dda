"""A learner that overfits readily, to test the bound under cross-fitting."""

from dataclasses import replace

import numpy as np

from polece.core.arrays import Floats
from polece.estimation.scores.trial import Trial


class Neighbours:
    """Predicts the mean of the five nearest training rows."""

    def fit(self, features: Floats, target: Floats) -> None:
        from scipy.spatial import KDTree

        self.tree, self.target = KDTree(features), target

    def predict(self, features: Floats) -> Floats:
        _, nearest = self.tree.query(features, range(1, min(5, len(self.target)) + 1))
        return np.asarray(self.target[nearest].mean(axis=1))


def with_noise(trial: Trial, random: np.random.Generator) -> Trial:
    """Add one covariate that is unrelated to all else, so that any design has one."""
    noise = random.normal(size=len(trial))
    return replace(trial, covariates=np.column_stack([noise, trial.covariates]))
