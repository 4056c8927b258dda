"""From a fitted trial to its estimates and all that their margins need."""

import numpy as np

from polece.core.arrays import Floats, Ints
from polece.core.estimates import Estimates
from polece.guarantee.estimator import Fit
from polece.guarantee.margins import Allowance, Guarantee
from polece.guarantee.sandwich import gains, sandwich
from polece.guarantee.tails import tails
from polece.scoring.clustering import intersection, two_way


def evidence(fit: Fit, baseline: int | None, sign: int) -> tuple[Estimates, Guarantee]:
    """A margin must hold under each way in which the rows may be dependent."""
    trial = fit.trial
    ways: list[Ints] = list(trial.clusterings)
    # Many small strata are a sample of strata. A gain is free of their effects; a level is not.
    if baseline is None and trial.finely_stratified:
        ways.append(trial.stratum)
    harm = harmful_side(len(fit.values), trial.arms, baseline, sign)
    allowances = tuple(
        Allowance(sandwich(fit, cluster, baseline), tails(fit, cluster, harm)) for cluster in ways
    )
    covariance = allowances[0].sandwich.covariance
    if trial.second_cluster is not None:
        both = sandwich(fit, intersection(trial), baseline)
        covariance = two_way(covariance, allowances[1].sandwich.covariance, both.covariance)
    varies = np.sqrt(np.diag(covariance)) > 1e-12 * np.abs(trial.outcome).max()
    covariance = covariance * np.outer(varies, varies)  # the rest is rounding error
    estimates = Estimates.correlated(gains(fit.values, trial.arms, baseline), covariance)
    return estimates, Guarantee(allowances, trial.arms, baseline, sign)


def harmful_side(estimates: int, arms: int, baseline: int | None, sign: int) -> Floats:
    """A gain is overstated when an arm misses its bad outcomes, or the baseline its good ones."""
    return np.where(np.arange(estimates) % arms == baseline, sign, -sign).astype(float)
