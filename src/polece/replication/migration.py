"""Opens the `resampling` block that the first release stored for its small-sample bound."""

from dataclasses import replace

import numpy as np

from polece.core.estimates import Estimates
from polece.files import Json
from polece.guarantee.estimator import fit
from polece.guarantee.evidence import evidence
from polece.problem import Problem
from polece.scoring.trial import Estimator, Trial

WARNING = (
    "These estimates come from an earlier release, whose propensities ignored the cells. "
    "Estimate them afresh from the trial's rows."
)


def with_guarantee(problem: Problem, block: Json) -> Problem:
    """The block has the CR2 covariance, and each cluster's weight and residual in each estimate.

    Those clusters, taken as the rows of a trial, give the degrees of freedom and the tails.
    """
    arms, cells = len(problem.options), max(len(problem.cells), 1)
    cell, arm = np.divmod(block["estimate"], arms)
    weights = np.maximum(np.abs(np.add(block["direct"], block["indirect"])), 1e-12)
    outcome = np.array(block["outcome" if len(set(block["outcome"])) == 2 else "residual"])
    none, each = np.zeros(len(arm), dtype=np.intp), np.arange(len(arm))
    trial = Trial(
        outcome, arm, arms, cell, none, each, weights / weights.sum(), np.empty((len(arm), 0))
    )
    _, guarantee = evidence(fit(trial, Estimator()), block["baseline"], problem.sign)

    # Without the clusters' names, take every cell to rest on the same ones.
    (allowance,) = guarantee.allowances
    covariance = np.array(block["covariance"])
    shared = cells > 1 and problem.support is not None and problem.support.clustered
    overlap = np.ones_like(covariance) if shared else None
    sandwich = replace(allowance.sandwich, covariance=covariance, overlap=overlap)
    return replace(
        problem,
        estimates=Estimates.correlated(problem.estimates.values, covariance),
        guarantee=replace(guarantee, allowances=(replace(allowance, sandwich=sandwich),)),
        warnings=problem.warnings + (WARNING,) * (cells > 1),
    )
