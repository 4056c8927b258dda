"""A chosen rule applied to new rows: who gets what, and how well it does in a fresh trial."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from polece.classes.kinds import kind_of
from polece.classes.protocol import Groups
from polece.core.arrays import Floats, Ints, Purpose, stream
from polece.core.critical import independent_menu
from polece.decision import Choice
from polece.errors import InputError, counted, listing
from polece.estimation import Goal, estimate_alone
from polece.files import Json
from polece.inputs.labels import Labels, clean
from polece.inputs.roles import Roles, as_names
from polece.inputs.table import Table
from polece.inputs.trials import read_sample
from polece.problem import Problem
from polece.scoring.trial import Estimator

_GROUP = "group of the rule"


@dataclass(frozen=True, eq=False)
class Assigned:
    arms: list[str]
    chances: Floats  # rows x arms, and NaN where the rule does not say
    groups: Groups

    @property
    def warning(self) -> str | None:
        if not self.groups.causes:
            return None
        lost = counted(int(np.sum(self.groups.group.codes < 0)), "row")
        return f"the rule gives no arm to {lost}: {listing(self.groups.causes)}"

    def drawn(self, seed: int) -> list[str | None]:
        """A systematic draw, so each group's counts are within one of their expectations."""
        random, codes = stream(seed, Purpose.LOTTERY), self.groups.group.codes
        arm: Ints = np.full(len(codes), -1)
        for group in range(len(self.groups.chances)):
            if len(rows := random.permutation(np.flatnonzero(codes == group))):
                ends = np.cumsum(self.chances[rows[0]])
                points = (np.arange(len(rows)) + random.random()) / len(rows) * ends[-1]
                arm[rows] = np.searchsorted(ends, points, side="right")
        return [self.arms[each] if each >= 0 else None for each in arm.tolist()]


def assigned(selection: Json, table: Table) -> Assigned:
    """By PoLeCe's choice in a saved selection, which also says which codes mean missing."""
    table = replace(table, missing=(*table.missing, *selection.get("missing", ())))
    groups = kind_of(selection).groups(selection, selection["rules"]["polece"], table)
    arms = list(dict.fromkeys(arm for chances in groups.chances for arm in chances))
    rows = [[chances.get(arm, 0) for arm in arms] for chances in groups.chances]
    return Assigned(arms, np.array([*rows, [nan] * len(arms)], float)[groups.group.codes], groups)


@dataclass(frozen=True, eq=False)
class Analysis:
    """How a trial was analysed, so that fresh rows can be analysed alike."""

    roles: Roles
    estimator: Estimator
    goal: Goal


def _by_group(roles: Roles) -> Roles:
    """A tree's columns stay in the models, as covariates."""
    covariates = () if roles.scores else roles.names("covariates", "tree")
    types = (
        [name for name in as_names(names) if name in covariates]
        for names in (roles.categorical, roles.numeric)
    )
    fill = roles.fill_covariates or bool(roles.tree)
    return replace(
        roles,
        by=_GROUP,
        tree=(),
        covariates=covariates,
        categorical=next(types),
        numeric=next(types),
        fill_covariates=fill,
    )


def _merged(groups: Groups) -> Groups:
    """Groups that the rule treats alike, as one."""
    alike = [each for at, each in enumerate(groups.chances) if each not in groups.chances[:at]]
    codes = np.array([*map(alike.index, groups.chances), -1])[groups.group.codes]
    names = tuple(
        f"the rows given {' or '.join(filter(each.get, each))} ({at + 1})"
        for at, each in enumerate(alike)
    )
    return replace(groups, group=Labels(codes, names), chances=alike)


def _estimated(
    groups: Groups, costs: Json, analysis: Analysis, table: Table
) -> tuple[Problem, Floats]:
    """The fresh trial, and the rule's weights on its estimates."""
    names = tuple(map(clean, groups.group.names))
    table = table.with_columns({_GROUP: Labels(groups.group.codes, names).categorical()})
    sample = read_sample(table, _by_group(analysis.roles))
    given = {arm for chances in groups.chances for arm in chances if chances[arm]}
    if absent := sorted(given - set(sample.arms)):
        raise InputError(f"the rule gives {listing(map(repr, absent))}, which no fresh row got")
    # The fresh trial need not have the arms that the rule passes over.
    goal = replace(
        analysis.goal,
        control=analysis.goal.control if analysis.goal.gain else None,
        cost={arm: cost for arm, cost in costs.items() if arm in sample.arms},
        capacity=None,
    )
    problem = estimate_alone(sample, analysis.estimator, goal)
    weights: Floats = np.zeros(problem.usable.shape)
    for row, cell in zip(weights, problem.cells, strict=True):
        for arm, chance in groups.chances[names.index(cell.partition("=")[2])].items():
            if chance:
                row[problem.position(arm)] = chance
    if lacking := np.flatnonzero((weights > 0) & ~problem.usable).tolist():
        raise InputError(f"the fresh rows cannot estimate {listing(map(problem.name, lacking))}")
    return problem, weights.ravel()


def validated(selection: Json, analysis: Analysis, table: Table) -> tuple[Choice, list[str]]:
    """The rule's groups become the fresh trial's cells. With one policy there is no search."""
    found, costs = assigned(selection, table), selection.get("cost", {})
    try:
        problem, weights = _estimated(found.groups, costs, analysis, table)
    except InputError:  # a small group lacks an arm
        problem, weights = _estimated(_merged(found.groups), costs, analysis, table)
    critical = independent_menu(1, selection["alpha"]).value
    risk = problem.widened(selection["alpha"]).risk(weights)
    if problem.guarantee and not found.groups.lottery:
        risk = float(
            problem.guarantee.risks(problem.estimates, np.flatnonzero(weights)[None], critical)[0]
        )
    value, policy = (
        float(weights @ problem.estimates.values),
        selection["rules"]["polece"]["policy"],
    )
    bound, design = value - problem.sign * critical * risk, problem.estimates.risk(weights)
    return Choice(policy, value, risk, bound, design), [
        *filter(None, [found.warning]),
        *problem.warnings,
    ]
