"""Join evidence to the policy class that the user asked for."""

from dataclasses import replace

from polece.common.declare import picked
from polece.errors import InputError, PoleceError
from polece.estimation.estimate import by_arm, estimate_trial
from polece.estimation.sample.arrays import Sample
from polece.estimation.tables.programs import Programs, program_evidence
from polece.options.tables import AllocateOptions, BudgetGoal, MenuGoal, SelectOptions
from polece.options.trial import Analysis, TreeShape
from polece.policies.allocations import Allocations
from polece.policies.budgets import share_limits, with_columns_read
from polece.policies.cells import CellRules
from polece.policies.lotteries import Lotteries
from polece.policies.menus import Menu
from polece.policies.protocol import PolicyClass, Problem
from polece.policies.trees.features import binned, scored_rows
from polece.policies.trees.search import Trees
from polece.reading.table import Table


def menu_problem(programs: Programs, goal: MenuGoal) -> Problem:
    return Problem(program_evidence(programs, goal.minimize, goal.control), Menu())


def allocation_problem(programs: Programs, goal: BudgetGoal) -> Problem:
    evidence = program_evidence(programs, goal.minimize)
    return Problem(evidence, Allocations(share_limits(programs, goal)))


def table_problem(
    programs: Programs, table: Table, options: SelectOptions | AllocateOptions
) -> Problem:
    """Pose the problem of a table of estimates, whose columns may also hold limits."""
    if isinstance(options, SelectOptions):
        return menu_problem(programs, options)
    return allocation_problem(programs, with_columns_read(options, table))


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
    return replace(problem, valid=valid)


def pose_trial(sample: Sample, options: Analysis) -> Problem:
    """Estimate a trial by one method, and state its policy class."""
    if sample.features:
        if options.capacity:
            raise InputError("a capacity cannot be combined with a tree; use --by, or a --cost")
        bins = binned(sample, options)  # first, since it may refuse a search that is too large
        estimated = estimate_trial(sample, options)
        return Problem(estimated.evidence, Trees(scored_rows(sample, estimated, bins, options)))
    if vars(picked(TreeShape, vars(options))) != vars(TreeShape()):
        raise InputError("depth, bins and min_leaf shape a tree; name its columns with --tree")
    policies: PolicyClass = CellRules() if sample.cells else Menu()
    if options.capacity:
        policies = Lotteries(tuple(by_arm(options.capacity, sample.arms, "capacity", 1).tolist()))
    return Problem(estimate_trial(sample, options).evidence, policies)
