"""Two-way clustering, after Cameron, Gelbach and Miller (2011)."""

import numpy as np

from polece.core.arrays import Floats, Ints, combine
from polece.estimation.scores.trial import Trial


def intersection(trial: Trial) -> Ints:
    """Number the groups of rows that share both of their clusters."""
    return combine(trial.clusterings, len(trial))


def two_way(first: Floats, second: Floats, both: Floats) -> Floats:
    """Add the two covariances, subtract their overlap, and set negative eigenvalues to 0."""
    scale = np.sqrt(np.diag(first) + np.diag(second))
    scale = np.outer(scale, scale)
    scaled = np.divide(first + second - both, scale, out=np.zeros_like(scale), where=scale > 0)
    eigenvalues, vectors = np.linalg.eigh(scaled)
    return np.asarray(scale * ((vectors * np.maximum(eigenvalues, 0)) @ vectors.T))
