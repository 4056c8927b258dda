"""The ingredients of the small-sample bound, from a fitted trial."""

from typing import Any

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.core.resampling import Resampling
from polece.scoring.leverage import Extrapolation, unshrunk
from polece.scoring.regression import Regression
from polece.scoring.scores import Scores, by_cluster, cluster_blocks
from polece.scoring.trial import Estimator, Trial


def prepare_resampling(scores: Scores, estimator: Estimator, baseline: int | None) -> Resampling:
    trial = scores.trial
    residuals, predicted = np.empty(len(trial)), np.zeros(trial.cells * trial.arms)
    for rows, cluster in cluster_blocks(trial):
        block = scores.predict(rows)
        residuals[rows] = trial.outcome[rows] - block[np.arange(len(rows)), trial.arm[rows]]
        predicted += by_cluster(trial, rows, cluster, block * trial.weights[rows, None]).sum(axis=0)
    extrapolation = None
    if estimator.learner is None:
        regression = Regression(trial, trial.weights)
        extrapolation = Extrapolation(regression, scores.propensities.received)
        if estimator.folds == 1:  # held-out residuals are not shrunk
            residuals = unshrunk(regression, residuals)

    direct, indirect = trial.weights / scores.propensities.received, np.zeros(len(trial))
    covariance, remainder = np.zeros((2, len(predicted), len(predicted)))
    for rows, cluster in cluster_blocks(trial):
        weights, own = trial.weights[rows], (np.arange(len(rows)), trial.slot[rows])
        spread = by_cluster(trial, rows, cluster, scores.predict(rows) * weights[:, None])
        spread -= np.outer(np.bincount(cluster, weights), predicted)
        if extrapolation:
            through = extrapolation.weights(rows)
            indirect[rows], through[own] = through[own], 0
            starts = np.flatnonzero(np.diff(cluster, prepend=-1))
            spread += np.add.reduceat(through * residuals[rows, None], starts)
        remainder += _gram(spread, trial.arms, baseline)
        np.add.at(
            spread, (cluster, trial.slot[rows]), (direct[rows] + indirect[rows]) * residuals[rows]
        )
        covariance += _gram(spread, trial.arms, baseline)
    return Resampling(
        covariance, remainder, trial.arms, baseline, **_pieces(trial, residuals, direct, indirect)
    )


def _gram(influences: Floats, arms: int, baseline: int | None) -> Floats:
    if baseline is not None:
        by_cell = influences.reshape(len(influences), -1, arms)
        influences = (by_cell - by_cell[:, :, [baseline]]).reshape(len(influences), -1)
    return influences.T @ influences


def _regions(trial: Trial) -> Ints:
    """Each row's stratum, with strata that share a cluster merged."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    anchor = np.empty(trial.clusters, dtype=np.intp)
    anchor[trial.cluster] = trial.stratum
    links = np.ones(len(trial)), (trial.stratum, anchor[trial.cluster])
    graph = coo_array(links, shape=(trial.strata, trial.strata))
    return np.asarray(connected_components(graph, directed=False)[1][trial.stratum], dtype=np.intp)


def _pieces(trial: Trial, residuals: Floats, direct: Floats, indirect: Floats) -> dict[str, Any]:
    keys = trial.slot * trial.clusters + trial.cluster
    _, first, piece = np.unique(keys, return_index=True, return_inverse=True)
    estimate, size = trial.slot[first], np.bincount(piece, trial.weights)

    def mean(values: Floats) -> Floats:
        """Exactly the common value, where a piece's rows have one."""
        excess = np.bincount(piece, trial.weights * (values - values[first][piece]))
        return np.asarray(values[first] + excess / size)

    groups = estimate * trial.strata + _regions(trial)[first]
    return {
        "estimate": estimate,
        "group": np.unique(groups, return_inverse=True)[1],
        "direct": np.bincount(piece, direct),
        "indirect": np.bincount(piece, indirect),
        "size": size,
        "residual": mean(residuals),
        "outcome": mean(trial.outcome),
    }
