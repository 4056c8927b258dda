"""The three public functions."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyarrow

from polece.applying import Analysis
from polece.arguments import ByLabel, Codes, Data, Groups, Label, Labels, Matrix, Numbers, Tests
from polece.core.critical import Settings
from polece.decision import Decision, check_penalty
from polece.defaults import ALPHA, BINS, DEPTH, MIN_LEAF, SEED
from polece.errors import InputError
from polece.estimation import Goal, estimate_trial
from polece.inputs.budgets import Bounds, Budget, allocation_problem
from polece.inputs.frames import table_of
from polece.inputs.programs import declare_riskless, gather, menu_problem
from polece.inputs.read import Dialect, File, read_table
from polece.inputs.roles import Names, Roles
from polece.inputs.trials import Sample, read_sample
from polece.result import Result, result_of
from polece.scoring.trial import Estimator, Learner


def select(
    values: Numbers,
    std_errors: Numbers | None = None,
    *,
    covariance: Matrix | None = None,
    labels: Iterable[Label] | None = None,
    control: Label | Sequence[Label] | None = None,
    riskless: Labels = (),
    log_scale: bool = False,
    alpha: float = ALPHA,
    seed: int = SEED,
    minimize: bool = False,
    penalty: float | None = None,
    risk_aversion: float | None = None,
    method: str = "auto",
    draws: int | None = None,
) -> Result:
    """Choose one option from a menu of estimates.

    `values` and `std_errors` are arrays or Series, whose index gives the labels. Give a
    `covariance` in place of `std_errors` if the estimates are correlated; a DataFrame is
    matched by label. A `penalty` adds the rule that maximises value - penalty * std_error,
    and a `risk_aversion` the one that maximises value - risk_aversion * std_error**2 / 2.
    An option whose standard error is 0 is left out, unless its label is in `riskless`. With
    `log_scale` the values are ratios, and the errors or covariance are those of their logs.
    """
    settings = Settings(alpha, seed, method, draws)
    programs = declare_riskless(gather(values, std_errors, covariance, labels, log_scale), riskless)
    return result_of(
        Decision.of(menu_problem(programs, minimize, control), settings, penalty, risk_aversion)
    )


def allocate(
    values: Numbers,
    std_errors: Numbers | None = None,
    *,
    covariance: Matrix | None = None,
    labels: Iterable[Label] | None = None,
    min_share: float | Numbers = 0,
    max_share: float | Numbers = 1,
    groups: Groups = None,
    budgets: Mapping[str, Budget] | None = None,
    riskless: Labels = (),
    alpha: float = ALPHA,
    seed: int = SEED,
    minimize: bool = False,
    penalty: float | None = None,
    risk_aversion: float | None = None,
    method: str = "auto",
    draws: int | None = None,
) -> Result:
    """Split a budget among programs whose estimates are given as for `select`.

    `min_share` and `max_share` are one number, one for each program, or a mapping by label.
    `groups` gives programs their group; `budgets` maps a group to its largest total share,
    or to a pair (least, most).
    """
    settings, bounds = (
        Settings(alpha, seed, method, draws),
        Bounds(min_share, max_share, groups, budgets),
    )
    programs = declare_riskless(gather(values, std_errors, covariance, labels), riskless)
    problem = allocation_problem(programs, bounds, minimize)
    return result_of(Decision.of(problem, settings, penalty, risk_aversion))


def trial(
    data: Data | File,
    *,
    outcome: str | None = None,
    arm: Names = None,
    scores: Mapping[str, str] | None = None,
    by: Names = (),
    covariates: Names = (),
    strata: Names = None,
    cluster: Names = None,
    weights: str | None = None,
    counts: str | None = None,
    where: Tests = None,
    missing: Codes = None,
    success: Label | None = None,
    categorical: Names = (),
    numeric: Names = (),
    fill_covariates: bool = False,
    control: Label | Sequence[Label] | None = None,
    cost: ByLabel | None = None,
    capacity: ByLabel | None = None,
    tree: Names = (),
    depth: int = DEPTH,
    bins: int = BINS,
    min_leaf: float = MIN_LEAF,
    plain: bool = False,
    small_sample: bool = False,
    gain: bool = False,
    propensity: str | Learner = "auto",
    known_propensity: str | Mapping[str, float] | None = None,
    learner: Learner | None = None,
    folds: int | None = None,
    cluster_correction: bool = True,
    keep_unsupported: bool = False,
    alpha: float = ALPHA,
    seed: int = SEED,
    minimize: bool = False,
    penalty: float | None = None,
    risk_aversion: float | None = None,
    method: str = "auto",
    draws: int | None = None,
) -> Result:
    """Choose an arm of a randomised trial, or one for each cell of the `by` columns.

    `data` is a pandas, polars or Arrow frame, or the path of a file. `where` holds tests such as
    "age>=18", and `missing` codes such as -99. Values are means of doubly robust scores,
    or with `gain` their differences from `control`. Bounds allow for small strata, few
    clusters and skew; `plain` gives the paper's, which do not. `cluster` is one column or two.
    A scikit-learn-style `learner` or `propensity` is cross-fitted, in five `folds` by default.
    `known_propensity` is a column that holds each row's chance of the arm it received, or a
    mapping from arm to chance.

    `cost` maps arms to their cost a person, and `capacity` to the largest share of people who may
    get them. `tree` names columns for a tree to split on. `scores` maps arms to columns of
    ready-made scores, in place of `outcome` and `arm`.
    """
    settings = Settings(alpha, seed, method, draws)
    check_penalty(penalty)
    if plain and small_sample:
        raise InputError("--small-sample is another name for the default; give it or --plain")
    roles = Roles(
        outcome,
        arm,
        by,
        covariates,
        strata,
        cluster,
        weights,
        known_propensity,
        counts,
        where,
        missing,
        success,
        categorical,
        numeric,
        fill_covariates,
        tree,
        _mapping(scores, "scores"),
    )
    if folds is None:
        folds = 1 if learner is None and isinstance(propensity, str) else 5
    estimator = Estimator(propensity, learner, folds, cluster_correction, seed)
    goal = Goal(
        control,
        minimize,
        gain,
        keep_unsupported,
        small_sample,
        plain,
        _mapping(cost, "cost"),
        _mapping(capacity, "capacity"),
        depth,
        bins,
        min_leaf,
    )
    problem = estimate_trial(_sample(data, roles), estimator, goal)
    return result_of(
        Decision.of(problem, settings, penalty, risk_aversion), Analysis(roles, estimator, goal)
    )


def _mapping(given: object, what: str) -> dict[Any, Any] | None:
    """A Series counts as a mapping."""
    if given is None:
        return None
    if not hasattr(given, "items"):
        raise InputError(f"{what} must be a mapping from arms, not {given!r}")
    return dict(given.items())


def _sample(data: Data | File, roles: Roles) -> Sample:
    source = File(data, Dialect()) if isinstance(data, str | os.PathLike) else data
    if not isinstance(source, File):
        return read_sample(table_of(data, roles.columns), roles)
    sample = read_sample(read_table(source.path, roles.columns, source.dialect), roles)
    pyarrow.default_memory_pool().release_unused()  # the file's text, before the estimator's turn
    return sample
