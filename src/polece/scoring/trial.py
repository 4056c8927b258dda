"""A trial as bare arrays, and the choices that define its estimator."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, Protocol

import numpy as np

from polece import defaults
from polece.core.arrays import Floats, Ints
from polece.errors import InputError, SizeError

_FEW_STRATA = 10


@dataclass(frozen=True, eq=False)
class Trial:
    """One entry a row. Arms, cells, strata and clusters are numbered from 0.

    A trial without cells or strata has one of each; without clusters, one for each row.
    """

    outcome: Floats
    arm: Ints
    arms: int
    cell: Ints
    stratum: Ints
    cluster: Ints
    weights: Floats  # positive, with a sum of 1
    covariates: Floats  # rows x columns, without a constant
    known_propensity: Floats | None = None  # of the arm that the row received
    second_cluster: Ints | None = None  # for two-way clustering; it has the more clusters
    frame: Callable[[Floats], Any] | None = None  # names the covariates and strata, for a learner
    costs: Floats | None = None  # to take from each arm's outcomes
    cell_columns: int = 0  # how many of the last covariates are dummies of the cells' columns

    def __len__(self) -> int:
        return len(self.outcome)

    @cached_property
    def cells(self) -> int:
        return int(self.cell.max()) + 1

    @cached_property
    def strata(self) -> int:
        return int(self.stratum.max()) + 1

    @cached_property
    def clusters(self) -> int:
        return int(self.cluster.max()) + 1

    @property
    def clusterings(self) -> tuple[Ints, ...]:
        second = self.second_cluster
        return (self.cluster,) if second is None else (self.cluster, second)

    @property
    def own_covariates(self) -> int:
        return int(self.covariates.shape[1]) - self.cell_columns

    @cached_property
    def binary(self) -> bool:
        """Whether the outcome takes just two values."""
        low, high = self.outcome.min(), self.outcome.max()
        return bool(low < high and np.all((self.outcome == low) | (self.outcome == high)))

    @cached_property
    def finely_stratified(self) -> bool:
        """Whether strata are pairs or small blocks: they outnumber the clusters that each holds."""
        home = np.empty(self.clusters, dtype=np.intp)
        home[self.cluster] = self.stratum
        many = self.strata >= max(self.clusters / self.strata, _FEW_STRATA)
        return bool(many and np.all(home[self.cluster] == self.stratum))

    @cached_property
    def slot(self) -> Ints:
        """The position of each row's cell and arm in the vector of estimates."""
        return self.cell * self.arms + self.arm

    @cached_property
    def standardised(self) -> Floats:
        """The covariates that vary, with mean 0 and variance 1, for well-scaled algebra."""
        varying = self.covariates[:, np.ptp(self.covariates, axis=0) > 0]
        varying -= self.weights @ varying
        varying /= np.sqrt(np.einsum("i,ij,ij->j", self.weights, varying, varying))
        return varying


class Learner(Protocol):
    """Anything with scikit-learn's `fit`, and `predict` or `predict_proba`."""

    def fit(self, features: Any, target: Any, /) -> Any: ...


@dataclass(frozen=True)
class Estimator:
    propensity: str | Learner = "auto"
    learner: Learner | None = None  # of the outcome; by default a linear regression
    folds: int = 1  # 1 means no cross-fitting
    cluster_correction: bool = True  # multiply the plain covariance by G / (G - 1)
    seed: int = defaults.SEED

    def __post_init__(self) -> None:
        if isinstance(self.propensity, str):
            if self.propensity not in defaults.PROPENSITY_MODELS:
                models = ", ".join(defaults.PROPENSITY_MODELS)
                raise InputError(f"propensity must be one of {models}, not {self.propensity!r}")
        elif not hasattr(self.propensity, "predict_proba"):
            raise InputError("a propensity learner needs the methods fit and predict_proba")
        if self.learner is not None and not (
            hasattr(self.learner, "fit") and hasattr(self.learner, "predict")
        ):
            raise InputError("a learner needs the methods fit and predict")
        if not (isinstance(self.folds, Integral) and self.folds >= 1):
            raise InputError(f"folds must be a whole number, 1 or more, not {self.folds!r}")
        if self.folds > defaults.MAX_FOLDS:
            raise SizeError(f"the limit on folds is {defaults.MAX_FOLDS:,}, not {self.folds:,}")


def totals(row: Ints, column: Ints, weights: Floats, shape: tuple[int, int]) -> Floats:
    """Sum the weights into a table."""
    flat = np.bincount(row * shape[1] + column, weights, minlength=shape[0] * shape[1])
    return np.asarray(flat.reshape(shape), dtype=float)


def group_sums(group: Ints, columns: Floats, groups: int, weights: Floats) -> Floats:
    """The weighted sum of each column within each group."""
    sums = np.empty((groups, columns.shape[1]))
    for index, column in enumerate(columns.T):
        sums[:, index] = np.bincount(group, weights * column, minlength=groups)
    return sums
