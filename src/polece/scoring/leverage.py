"""How the outcome regression ties each estimate to every row, and shrinks the residuals."""

from collections.abc import Iterator

import numpy as np

from polece.core.arrays import Floats, Ints, blocks
from polece.scoring.regression import Regression
from polece.scoring.trial import group_sums, totals


def within_design(regression: Regression, rows: Ints) -> Floats:
    """These rows' arm dummies and covariates, less their strata's means."""
    trial = regression.trial
    design = -regression.regressor_means[trial.stratum[rows]]
    design[np.arange(len(rows)), trial.arm[rows]] += 1
    design[:, trial.arms :] += trial.standardised[rows]
    return design


class Extrapolation:
    """The weight that each outcome gets, through the regression, in each estimate.

    The score's own variance leaves this out. It vanishes where the propensities balance the
    regressors, and dominates where an arm is absent from many strata.
    """

    def __init__(self, regression: Regression, propensities: Floats) -> None:
        trial = regression.trial
        size, inverse_weights = trial.cells * trial.arms, trial.weights / propensities
        cell, arm = np.divmod(np.arange(size), trial.arms)

        # What the target population has of each regressor, less what the weighted arm has.
        strata = totals(trial.stratum, trial.cell, trial.weights, (trial.strata, trial.cells))[
            :, cell
        ]
        strata -= totals(trial.stratum, trial.slot, inverse_weights, (trial.strata, size))
        covariates = group_sums(trial.cell, trial.standardised, trial.cells, trial.weights)[cell]
        covariates -= group_sums(trial.slot, trial.standardised, size, inverse_weights)
        arms = np.zeros((trial.arms, size))
        arms[arm, np.arange(size)] = strata.sum(axis=0)
        gaps = np.vstack([arms, covariates.T]) - regression.regressor_means.T @ strata

        self.regression = regression
        self.by_stratum = strata / regression.stratum_weights[:, None]
        self.by_regressor = regression.inverse @ gaps

    def weights(self, rows: Ints) -> Floats:
        """Rows x estimates."""
        trial = self.regression.trial
        found = within_design(self.regression, rows) @ self.by_regressor
        return np.asarray(
            trial.weights[rows, None] * (found + self.by_stratum[trial.stratum[rows]])
        )


def _alike_clusters(regression: Regression) -> Iterator[tuple[Ints, Ints]]:
    """Clusters x rows of row numbers, for clusters of one size, and their strata from 0."""
    trial = regression.trial
    order = np.lexsort((trial.stratum, trial.cluster))
    sizes = np.bincount(trial.cluster)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes):
        alike = order[starts[sizes == size, None] + np.arange(size)]
        changes = np.diff(trial.stratum[alike], axis=1, prepend=trial.stratum[alike[:, :1]]) != 0
        strata = changes.cumsum(axis=1)
        width = len(regression.gram) + strata.max() + 1
        for block in blocks(len(alike), 500_000 // (size * width)):
            yield alike[block], strata[block]


def unshrunk(regression: Regression, residuals: Floats) -> Floats:
    """Each cluster's residuals times (I - H)^-1/2, with H its block of the hat matrix (CR2)."""
    trial = regression.trial
    eigenvalues, vectors = np.linalg.eigh(regression.inverse)
    root = vectors * np.sqrt(np.maximum(eigenvalues, 0))
    adjusted = np.empty(len(trial))
    for rows, strata in _alike_clusters(regression):
        scale = np.sqrt(trial.weights[rows])
        dummies = strata[..., None] == np.arange(strata.max() + 1)
        dummies = dummies / np.sqrt(regression.stratum_weights[trial.stratum[rows], None])
        design = (within_design(regression, rows.ravel()) @ root).reshape(*rows.shape, -1)
        factor = scale[..., None] * np.concatenate([design, dummies], axis=2)
        if rows.shape[1] <= factor.shape[2]:
            leverages, basis = np.linalg.eigh(factor @ factor.transpose(0, 2, 1))
        else:
            basis, singular, _ = np.linalg.svd(factor, full_matrices=False)
            leverages = singular**2
        # A direction that only this cluster determines has no residual to restore.
        stretch = np.where(leverages < 1 - 1e-8, np.maximum(1 - leverages, 1e-8) ** -0.5, 1) - 1
        along = np.einsum("gij,gi->gj", basis, scale * residuals[rows])
        adjusted[rows] = residuals[rows] + np.einsum("gij,gj->gi", basis, stretch * along) / scale
    return adjusted
