"""Run a study's analysis section through the same code as the command of that name."""

from dataclasses import fields
from typing import Any, TypeVar

from polece.estimation import Goal, estimate_trial
from polece.files import Json
from polece.inputs.budgets import Bounds, allocation_problem
from polece.inputs.program_tables import ProgramColumns, read_programs
from polece.inputs.programs import Programs, menu_problem
from polece.inputs.roles import Roles
from polece.inputs.table import Table
from polece.inputs.trials import read_sample
from polece.problem import Problem
from polece.replication.study import Study
from polece.scoring.trial import Estimator

Options = TypeVar("Options", Roles, Estimator, Goal, ProgramColumns, Bounds)


def options(kind: type[Options], study: Study, **more: Any) -> Options:
    """The study's settings that belong to this group of options."""
    settings: Json = study.analysis | more
    return kind(
        **{item.name: settings[item.name] for item in fields(kind) if item.name in settings}
    )


def columns_used(study: Study) -> list[str]:
    """By the analysis, its variants and its placebo test."""
    names: list[str] = []
    for variant in (study, *map(study.changed, study.variants.values())):
        if study.is_trial:
            names += options(Roles, variant).columns
        else:
            names += options(ProgramColumns, variant).columns + options(Bounds, variant).columns
    placebo = study.spec.get("placebo", {})
    return list(dict.fromkeys([*names, *filter(None, map(placebo.get, ("unit", "within")))]))


def solve(study: Study, sample: Table, seed: int) -> Problem:
    """`sample` is the study's analysis sample, as it was ingested."""
    study = study.ingested
    if study.is_trial:
        rows = read_sample(sample, options(Roles, study))
        return estimate_trial(rows, options(Estimator, study, seed=seed), options(Goal, study))
    programs, table = read_programs(sample, options(ProgramColumns, study))
    return program_problem(study, programs, table)


def program_problem(study: Study, programs: Programs, table: Table) -> Problem:
    goal = options(Goal, study)
    if study.section == "select":
        return menu_problem(programs, goal.minimize, goal.control)
    return allocation_problem(programs, options(Bounds, study).read_from(table), goal.minimize)
