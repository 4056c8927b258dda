"""From a trial's sample to a problem, leaving out what the data cannot support."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from polece import defaults, targeting
from polece.assignment import assignment_warnings
from polece.core.arrays import Bools, Floats
from polece.core.estimates import Estimates
from polece.errors import InputError, PoleceError, listing
from polece.guarantee import estimator as valid_estimator
from polece.guarantee.evidence import evidence
from polece.guarantee.margins import Guarantee
from polece.inputs.features import TreeShape, binned
from polece.inputs.labels import find_label
from polece.inputs.trials import Sample
from polece.problem import Problem, Support, estimate_name
from polece.scoring.propensity import Propensities
from polece.scoring.regression import Regression
from polece.scoring.scores import estimate, fit_scores
from polece.scoring.support import INSEPARABLE, count_support, eventless, raw_means
from polece.scoring.trial import Estimator, Trial


@dataclass(frozen=True)
class Goal:
    control: object = None
    minimize: bool = False
    gain: bool = False
    keep_unsupported: bool = False
    small_sample: bool = False  # another name for the default, which overrules `plain`
    plain: bool = False
    cost: Mapping[Any, float] | None = None
    capacity: Mapping[Any, float] | None = None
    depth: int = defaults.DEPTH
    bins: int = defaults.BINS
    min_leaf: float = defaults.MIN_LEAF

    @property
    def shape(self) -> TreeShape:
        return TreeShape(self.depth, self.bins, self.min_leaf)


def estimate_trial(sample: Sample, estimator: Estimator, goal: Goal) -> Problem:
    """The paper's estimates come with the valid ones, against which their bounds are checked."""
    if goal.shape != TreeShape() and not sample.features:
        raise InputError("depth, bins and min_leaf shape a tree; name its columns with --tree")
    if goal.small_sample or not goal.plain:
        return estimate_alone(sample, estimator, replace(goal, plain=False))
    problem = estimate_alone(sample, estimator, goal)
    try:
        valid = estimate_alone(
            sample, estimator, replace(goal, plain=False, keep_unsupported=False)
        )
    except PoleceError as error:
        warning = f"The default method gives no bound here: {error}."
        return replace(problem, warnings=(*problem.warnings, warning))
    return replace(problem, valid=valid)


def estimate_alone(sample: Sample, estimator: Estimator, goal: Goal) -> Problem:
    trial, arms, cells = sample.trial, sample.arms, sample.cells
    control = None if goal.control is None else find_label(goal.control, arms, "arm", "the trial")
    if goal.gain and control is None:
        raise InputError("the gain over control needs a control arm; name it with --control")
    baseline = control if goal.gain else None

    costs, capacity = targeting.costs(goal.cost, arms), targeting.capacity(goal.capacity, sample)
    if costs.any():
        trial = replace(trial, costs=-costs if goal.minimize else costs)
    shape = goal.shape
    bins = (
        binned(sample.features, sample.rows, shape)
        if sample.features and sample.rows is not None
        else None
    )

    exact = eventless(trial) & (not goal.plain)
    if sample.scores is not None:  # a constant score, such as 0 for no treatment, is a convention
        exact |= np.tile(np.ptp(sample.scores, axis=0) == 0, trial.cells)
    units, clusters, faults = count_support(trial, _identified(trial, goal), exact)
    _check_cells(sample, {at: fault for at, fault in faults.items() if _excludes(goal, fault)})
    estimates, largest, propensities, guarantee, scores = _fitted(trial, estimator, goal, baseline)
    for index in np.flatnonzero(estimates.std_errors <= 1e-10 * trial.outcome.std()).tolist():
        if index % trial.arms != baseline and not exact[index]:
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
    if INSEPARABLE in faults.values() and not goal.gain:
        warnings.append(
            "No bound on a level can be trusted: nothing shows how the rows of an inseparable arm "
            "would fare under the others. Drop those rows, or use --gain."
        )
    return Problem(
        estimates,
        arms,
        cells,
        left_out=tuple(sorted(left_out)),
        control=None if control is None else arms[control],
        outcome=sample.outcome,
        minimize=goal.minimize,
        gain=goal.gain,
        support=Support(
            units,
            clusters,
            raw_means(trial),
            largest,
            sample.clustered,
            np.asarray(np.bincount(trial.cell, trial.weights)),
        ),
        guarantee=guarantee,
        reading=sample.reading,
        costs={arm: cost for arm, cost in zip(arms, costs.tolist(), strict=True) if cost},
        capacity=capacity,
        rows=bins
        and targeting.scored_rows(replace(sample, trial=trial), scores, baseline, bins, shape),
        warnings=(*warnings, *assignment_warnings(sample, propensities, goal.plain)),
    )


def _identified(trial: Trial, goal: Goal) -> Bools:
    if goal.plain:
        return np.tile(Regression(trial, trial.weights).identified(), trial.cells)
    return valid_estimator.cell_regression(trial, trial.weights).identified(trial.cells)


def _fitted(
    trial: Trial, estimator: Estimator, goal: Goal, baseline: int | None
) -> tuple[Estimates, Floats, Propensities, Guarantee | None, Callable[[], Floats]]:
    """With the estimates comes the largest share of each one's variance from one cluster."""
    if goal.plain:
        scores = fit_scores(trial, estimator)
        found = estimate(scores, baseline, estimator.cluster_correction)
        return *found, scores.propensities, None, lambda: scores.of(np.arange(len(trial)))
    fit = valid_estimator.fit(trial, estimator)
    estimates, guarantee = evidence(fit, baseline, -1 if goal.minimize else 1)
    largest = np.max([each.sandwich.largest_share for each in guarantee.allowances], axis=0)
    return (
        estimates,
        largest,
        fit.propensities,
        guarantee,
        lambda: targeting.row_scores(fit, estimator),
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
