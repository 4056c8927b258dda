"""From a trial's sample to a problem, leaving out what the data cannot support."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from polece.errors import InputError, listing
from polece.inputs.labels import find_label
from polece.inputs.trials import Sample
from polece.problem import Problem, Support, estimate_name
from polece.scoring.resampling import prepare_resampling
from polece.scoring.scores import Scores, estimate, fit_scores
from polece.scoring.support import count_support, raw_means
from polece.scoring.trial import Estimator

WEAK_OVERLAP = 0.02
"""The share of the population without overlap above which an arm draws a warning."""


@dataclass(frozen=True)
class Goal:
    control: object = None
    minimize: bool = False
    gain: bool = False
    keep_unsupported: bool = False
    small_sample: bool = False


def estimate_trial(sample: Sample, estimator: Estimator, goal: Goal) -> Problem:
    trial, arms, cells = sample.trial, sample.arms, sample.cells
    control = None if goal.control is None else find_label(goal.control, arms, "arm", "the trial")
    if goal.gain and control is None:
        raise InputError("the gain over control needs a control arm; name it with --control")
    baseline = control if goal.gain else None

    units, clusters, faults = count_support(trial)
    _check_cells(sample, {at: fault for at, fault in faults.items() if _excludes(goal, fault)})
    scores = fit_scores(trial, estimator)
    estimates, largest = estimate(scores, baseline, estimator.cluster_correction)
    for index in np.flatnonzero(estimates.std_errors <= 1e-10 * trial.outcome.std()).tolist():
        if index % trial.arms != baseline:
            faults.setdefault(index, "a standard error of 0")
    left_out = {at: fault for at, fault in faults.items() if _excludes(goal, fault)}
    _check_cells(sample, left_out)

    def named(found: Mapping[int, str]) -> str:
        return listing(
            (f"{estimate_name(arms, cells, at)} ({found[at]})" for at in sorted(found)), 12
        )

    warnings = [*sample.warnings]
    if left_out:
        warnings.append(f"Left out of the class: {named(left_out)}.")
    if kept := {at: fault for at, fault in faults.items() if at not in left_out}:
        warnings.append(f"Kept on request, though its standard error is spurious: {named(kept)}.")
    if lost := {at: fault for at, fault in left_out.items() if at % trial.arms == control}:
        if goal.gain:
            raise InputError(f"the gain over control cannot be estimated from {named(lost)}")
        warnings.append("Control is not reported, because it was left out of the class.")
        control = None
    return Problem(
        estimates,
        arms,
        cells,
        left_out=tuple(sorted(left_out)),
        control=None if control is None else arms[control],
        outcome=sample.outcome,
        minimize=goal.minimize,
        gain=goal.gain,
        support=Support(units, clusters, raw_means(trial), largest, sample.clustered),
        resampling=prepare_resampling(scores, estimator, baseline) if goal.small_sample else None,
        warnings=(*warnings, *_weak_overlap(sample, scores)),
    )


def _excludes(goal: Goal, fault: str) -> bool:
    return not goal.keep_unsupported or fault == "no observations"


def _check_cells(sample: Sample, left_out: Mapping[int, str]) -> None:
    arms = len(sample.arms)
    for cell, name in enumerate(sample.cells or [""]):
        faults = [left_out.get(cell * arms + arm) for arm in range(arms)]
        if all(faults):
            where = f" where {name}; merge that cell or drop its rows" if name else ""
            raise InputError(f"no arm can be used ({listing(dict.fromkeys(faults))}){where}")


def _weak_overlap(sample: Sample, scores: Scores) -> Iterator[str]:
    uncovered = scores.propensities.uncovered
    weak = [
        arm
        for arm in np.argsort(-uncovered.round(9), kind="stable")
        if uncovered[arm] > WEAK_OVERLAP
    ]
    if weak:
        shares = listing((f"{sample.arms[arm]!r} for {uncovered[arm]:.0%}" for arm in weak), 3)
        yield (
            f"Weak overlap: some arms are absent or rare for part of the sample ({shares}), so "
            "their values lean on the outcome model. Use coarser strata or fewer covariates, "
            "or keep only the strata in which every arm was assigned."
        )
