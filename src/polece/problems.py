"""Join a trial's evidence to the class of policies that the user asked for."""

from dataclasses import replace
from functools import partial
from typing import Any

from polece.common.declare import picked
from polece.errors import InputError, PoleceError
from polece.estimation.aims import goal_of
from polece.estimation.estimate import estimate_trial
from polece.estimation.ratios import estimate_ratio
from polece.estimation.sample.arrays import Sample, read_sample
from polece.estimation.untried import untried_groups, untried_in_words
from polece.goal import Goal
from polece.options.target import TargetOptions
from polece.options.trial import Analysis, TreeShape, TrialOptions
from polece.policies.claims import with_claims
from polece.policies.problem import Problem
from polece.policies.trees.features import binned, binned_like, check_band_size
from polece.policies.trees.posing import problem_of_rows
from polece.reading.table import Table
from polece.targeting.posing import pose_target


def trial_problem(sample: Sample, options: Analysis) -> Problem:
    """Estimate a trial. Plain estimates come with valid ones, against which they are checked."""
    problem = pose_trial(sample, options)
    if not options.is_plain:
        return problem
    try:
        valid = pose_trial(sample, replace(options, plain=False, keep_unsupported=False))
    except PoleceError as error:
        warnings = *problem.evidence.warnings, f"The default method gives no bound here: {error}."
        return replace(problem, evidence=replace(problem.evidence, warnings=warnings))
    return problem.checked_against(valid)


def with_worst_case(problem: Problem, table: Table, options: TrialOptions) -> Problem:
    """Add the problem in which missing yes/no outcomes are at their worst, from the whole table."""
    options = replace(options, outcome_range=(0, 1))
    if options.capacity and options.by:  # more rows shift the cells' shares, and so the limits
        no_limits: Any = dict.fromkeys(options.capacity, 1.0)
        options = replace(options, capacity=no_limits)
    try:
        return replace(
            problem, worst_case=pose_trial(read_sample(table, options), options, problem)
        )
    except PoleceError:
        return problem


def pose_trial(sample: Sample, options: Analysis, like: Problem | None = None) -> Problem:
    """Estimate a trial by one method. With `like`, the features are binned as in that problem."""
    goal = goal_of(sample, options)
    if untried := untried_groups(sample, sample.covariates, in_pairs=False):
        warning = (
            f"{untried_in_words(sample, untried)} For those people the estimate rests on the "
            "outcome model alone, and the bound may not hold. Leave them out with --where, or "
            "give that column to --tree or --by."
        )
        sample = replace(sample, warnings=(*sample.warnings, warning))
    if options.anytime and (sample.cells or sample.features or goal.draws_lots):
        raise InputError(
            "--anytime compares single arms; leave out --by, --tree, --baseline, --capacity "
            "and --budget"
        )
    _check_ratio(sample, goal, options)
    pose = partial(_posed, options=options, like=like)
    return pose(sample, goal) if like else with_claims(pose, sample, goal, options)


def _check_ratio(sample: Sample, goal: Goal, options: Analysis) -> None:
    if not goal.objective.per:
        return
    if sample.cells or sample.features or goal.draws_lots:
        raise InputError(
            "--per compares single arms, since the ratio of a rule that mixes them has no bound "
            "here; leave out --by, --tree, --baseline, --capacity and --budget, and use `trial`"
        )
    if options.is_plain or goal.objective.costs or sample.reading.outcome_range:
        raise InputError("--per cannot go with --plain, --cost or --outcome-range; leave that out")


def _posed(sample: Sample, goal: Goal, options: Analysis, like: Problem | None) -> Problem:
    if isinstance(options, TargetOptions):
        return pose_target(sample, goal, options, like)
    if sample.features:
        if goal.constraints:
            raise InputError(
                "a capacity cannot be combined with a tree; use `target`, or --by, or a --cost"
            )
        known = like and like.rows
        bins = binned_like(sample, known.features) if known else binned(sample, options)
        check_band_size(bins, options, len(sample.arms))
        return problem_of_rows("tree", sample, goal, options, bins)
    if vars(picked(TreeShape, vars(options))) != vars(TreeShape()):
        raise InputError("depth, bins and min_leaf shape a tree; name its columns with --tree")
    return problem_of_cells(sample, goal, options)


def problem_of_cells(sample: Sample, goal: Goal, options: Analysis) -> Problem:
    estimator = estimate_ratio if goal.objective.per else estimate_trial
    estimated = estimator(sample, goal.objective, options)
    is_lottery = goal.constraints or goal.draws_lots
    return Problem(
        kind="lottery" if is_lottery else "cells" if sample.cells else "menu",
        evidence=estimated.evidence,
        constraints=goal.constraints,
        units=estimated.units,
    )
