"""Fit logit propensity models with statsmodels.

Rows that share their regressors form a pattern, and the data are each pattern's weight in each arm.
"""

import warnings

import numpy as np
from scipy.special import log_softmax
from statsmodels.base.model import LikelihoodModel

from polece.core.arrays import Floats
from polece.errors import InputError

# Where a pattern lacks an arm the likelihood has no maximum. A ridge this small gives it one,
# and moves the other probabilities by about as much.
_RIDGE = 1e-11


class _WeightedLogit(LikelihoodModel):  # type: ignore[misc]
    """The multinomial logit with case weights, which statsmodels' own MNLogit lacks."""

    def log_chances(self, coefficients: Floats) -> Floats:
        index = self.exog @ coefficients.reshape(-1, self.exog.shape[1]).T
        return np.asarray(log_softmax(np.column_stack([np.zeros(len(index)), index]), axis=1))

    def loglike(self, coefficients: Floats) -> float:
        fit = np.sum(self.endog * self.log_chances(coefficients))
        return float(fit - _RIDGE * coefficients @ coefficients / 2)

    def score(self, coefficients: Floats) -> Floats:
        expected = self.endog.sum(axis=1, keepdims=True) * np.exp(self.log_chances(coefficients))
        slope = ((self.endog - expected)[:, 1:].T @ self.exog).ravel()
        return np.asarray(slope - _RIDGE * coefficients)

    def hessian(self, coefficients: Floats) -> Floats:
        chances = np.exp(self.log_chances(coefficients))[:, 1:]
        weights, width = self.endog.sum(axis=1), self.exog.shape[1]
        hessian = -_RIDGE * np.eye(len(coefficients))
        for start in range(0, len(weights), 2_000):
            rows = slice(start, start + 2_000)
            design = self.exog[rows] * np.sqrt(weights[rows, None])
            spread = (chances[rows, :, None] * design[:, None, :]).reshape(len(design), -1)
            hessian += spread.T @ spread
            for arm, block in enumerate(np.split(spread.T @ design, chances.shape[1])):
                own = slice(arm * width, (arm + 1) * width)
                hessian[own, own] -= block
        return hessian


def _by_damped_steps(model: _WeightedLogit, found: Floats) -> Floats:
    """Halve each Newton step until it gains, which converges even where the arms separate."""
    for _ in range(500):
        if np.abs(score := model.score(found)).max() < 1e-8:
            break
        step, height = np.linalg.solve(model.hessian(found), -score), model.loglike(found)
        tried = (found + step / 2**halvings for halvings in range(60))
        found = next((each for each in tried if model.loglike(each) >= height), found)
    return found


def multinomial(design: Floats, weights: Floats) -> Floats:
    """Return each pattern's chance of every arm. An arm without rows gets 0."""
    present = weights.sum(axis=0) > 0
    chances = np.zeros_like(weights)
    if present.sum() == 1:
        return np.asarray(chances + present)
    model = _WeightedLogit(weights[:, present], design, hasconst=True)
    start = np.zeros((present.sum() - 1) * design.shape[1])
    options = {"disp": False, "skip_hessian": True, "maxiter": 200}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is judged below, by the score
        found = model.fit(start, method="newton", tol=1e-5, ridge_factor=0, **options).params
        if not np.abs(model.score(found)).max() < 1e-7:  # plain Newton steps can overshoot
            found = model.fit(
                start, method="minimize", min_method="trust-exact", tol=1e-13, **options
            ).params
        if not np.abs(model.score(found)).max() < 1e-5:
            found = _by_damped_steps(model, start)
    if not np.abs(model.score(found)).max() < 1e-5:
        raise InputError("the propensity logit did not converge; use --propensity shares")
    chances[:, present] = np.exp(model.log_chances(found))
    return chances


def separate(design: Floats, weights: Floats) -> Floats:
    """Fit one logit for each arm against the rest. The chances need not add up to 1."""
    rest = weights.sum(axis=1, keepdims=True) - weights
    pairs = zip(rest.T, weights.T, strict=True)
    return np.column_stack([multinomial(design, np.column_stack(pair))[:, 1] for pair in pairs])
