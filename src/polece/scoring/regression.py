"""The outcome model: one weighted regression on arms, covariates and strata."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polece.core.arrays import Bools, Floats, blocks
from polece.scoring.trial import Trial, group_sums, totals


@dataclass(frozen=True, eq=False)
class Regression:
    """The normal equations, with strata absorbed so that no dummy column is ever built.

    Coefficients are ordered arms first, then covariates. Rows of weight 0 are held out.
    """

    trial: Trial
    weights: Floats

    @cached_property
    def stratum_weights(self) -> Floats:
        found = np.bincount(self.trial.stratum, self.weights, minlength=self.trial.strata)
        return np.asarray(found, dtype=float)

    def stratum_means(self, sums: Floats) -> Floats:
        """Means from sums by stratum. A stratum that is held out gets the overall mean."""
        weights = self.stratum_weights[:, None]
        overall = np.broadcast_to(sums.sum(axis=0) / weights.sum(), sums.shape)
        return np.asarray(np.divide(sums, weights, out=overall.copy(), where=weights > 0))

    @cached_property
    def regressor_means(self) -> Floats:
        """Strata x coefficients."""
        trial = self.trial
        arms = totals(trial.stratum, trial.arm, self.weights, (trial.strata, trial.arms))
        covariates = group_sums(trial.stratum, trial.standardised, trial.strata, self.weights)
        return self.stratum_means(np.hstack([arms, covariates]))

    @cached_property
    def gram(self) -> Floats:
        trial, covariates, means = self.trial, self.trial.standardised, self.regressor_means
        mixed = group_sums(trial.arm, covariates, trial.arms, self.weights)
        squares = sum(
            covariates[rows].T @ (self.weights[rows, None] * covariates[rows])
            for rows in blocks(len(trial), 50_000)
        )
        arms = np.diag(np.bincount(trial.arm, self.weights, minlength=trial.arms))
        raw = np.block([[arms, mixed], [mixed.T, squares]])
        return np.asarray(raw - means.T @ (self.stratum_weights[:, None] * means))

    @cached_property
    def inverse(self) -> Floats:
        # The threshold is absolute: weights sum to 1 and regressors are standardised.
        eigenvalues, vectors = np.linalg.eigh(self.gram)
        kept = eigenvalues > 1e-11
        return np.asarray((vectors[:, kept] / eigenvalues[kept]) @ vectors[:, kept].T)

    def identified(self) -> Bools:
        """Which arms' effects can be told apart from the strata and covariates."""
        arms = self.trial.arms
        ambiguous = (np.eye(len(self.gram)) - self.inverse @ self.gram)[:arms]
        shares = np.bincount(self.trial.arm, self.weights, minlength=arms)
        # Arms can be compared just if the regression's ambiguity moves them alike.
        _, family = np.unique(np.round(ambiguous + 1e-7, 4), axis=0, return_inverse=True)
        largest = family == np.bincount(family, shares).argmax()
        alone = largest.sum() == 1 and np.count_nonzero(shares) > 1
        return np.asarray(largest & (not alone))

    def fit(self, outcome: Floats) -> tuple[Floats, Floats]:
        """Each row's baseline and each arm's effect; a prediction is their sum."""
        trial = self.trial
        sums = group_sums(trial.stratum, outcome[:, None], trial.strata, self.weights)
        levels = self.stratum_means(sums)[:, 0]
        within = self.weights * (outcome - levels[trial.stratum])
        moments = np.r_[np.bincount(trial.arm, within, trial.arms), within @ trial.standardised]
        coefficients = self.inverse @ moments
        levels -= self.regressor_means @ coefficients
        baseline = levels[trial.stratum] + trial.standardised @ coefficients[trial.arms :]
        return baseline, coefficients[: trial.arms]
