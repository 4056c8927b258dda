"""Which estimates the data cannot support with an honest standard error."""

import numpy as np

from polece.core.arrays import Floats, Ints, first_faults, renumber
from polece.scoring.regression import Regression
from polece.scoring.trial import Trial


def count_support(trial: Trial) -> tuple[Ints, Ints, dict[int, str]]:
    """The rows and clusters behind each estimate, and the fault of any that has one."""
    size = trial.cells * trial.arms
    units = np.bincount(trial.slot, minlength=size)
    pairs, pair = renumber(trial.cluster * size + trial.slot)
    slot = pairs % size
    clusters = np.bincount(slot, minlength=size)

    # Clusters with equal means give a zero standard error even if their rows vary.
    centred = trial.outcome - trial.outcome[0]
    means = np.bincount(pair, trial.weights * centred) / np.bincount(pair, trial.weights)
    lowest, highest = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(lowest, slot, means)
    np.maximum.at(highest, slot, means)
    flat = highest - lowest <= 1e-12 * np.abs(trial.outcome).max()

    identified = np.tile(Regression(trial, trial.weights).identified(), trial.cells)
    tests = {
        "no observations": units == 0,
        "a single unit": units == 1,
        "a single cluster": clusters == 1,
        "no variation in the outcome": flat,
        "not separable from the strata and covariates": ~identified,
    }
    return units, clusters, first_faults(tests)


def raw_means(trial: Trial) -> Floats:
    size = trial.cells * trial.arms
    sums = np.bincount(trial.slot, trial.weights * trial.outcome, size)
    return np.asarray(sums / np.maximum(np.bincount(trial.slot, trial.weights, size), 1e-300))
