"""Estimate a chosen rule's value in a fresh trial, where there is no search to allow for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polece.core.arrays import Floats
from polece.core.critical import independent_menu
from polece.errors import InputError, listing
from polece.estimation.estimate import estimate_trial
from polece.estimation.evidence import Evidence
from polece.estimation.sample.arrays import read_sample
from polece.options.trial import TrialOptions
from polece.policies.assigning import assigned, with_missing_codes
from polece.policies.decision import Choice, Decision
from polece.policies.selection import Groups, Selection
from polece.policies.targeting.search import scores_of
from polece.policies.trees.features import scored_rows
from polece.reading.filters import filtered, tests_of
from polece.reading.labels import Labels, clean
from polece.reading.matching import labels_like, numbers_like
from polece.reading.table import Table

_GROUP = "group of the rule"


def validated(
    selection: Selection[Any], options: TrialOptions, arms: Sequence[str], table: Table
) -> tuple[Choice, list[str]]:
    """Return PoLeCe's choice as the fresh rows estimate it, and any warnings.

    The rule's groups become the cells of the fresh trial.
    """
    table = filtered(with_missing_codes(table, selection), tests_of(options.where))
    found = assigned(selection, table)
    table, options = _in_trial_terms(table, selection, options, arms)
    try:
        evidence, weights = _estimated(found.groups, selection.cost, options, table)
    except InputError:  # a small group lacks an arm
        evidence, weights = _estimated(_merged(found.groups), selection.cost, options, table)
    critical = independent_menu(1, selection.alpha).value
    risk = evidence.widened(selection.alpha).risk(weights)
    if evidence.guarantee and not found.groups.lottery:
        member = np.flatnonzero(weights)[None]
        risk = float(evidence.guarantee.risks(evidence.estimates, member, critical)[0])
    value = float(weights @ evidence.estimates.values)
    choice = Choice(
        policy=selection.rules.polece.policy,
        value=value,
        std_error=risk,
        bound=value - evidence.sign * critical * risk,
        design_std_error=evidence.estimates.risk(weights),
    )
    return choice, [*found.warnings, *evidence.warnings]


def validated_by_scores(
    decision: Decision, selection: Selection[Any], options: TrialOptions, table: Table
) -> tuple[Choice, list[str]]:
    """Do the same for a rule whose groups may be too many for cells, from each row's scores."""
    table = filtered(with_missing_codes(table, selection), tests_of(options.where))
    found = assigned(selection, table, decision)
    table, options = _in_trial_terms(table, selection, options, decision.evidence.options)
    covered = np.where(found.groups.group.codes >= 0, "yes", "no")
    options = replace(
        options, where={_GROUP: "yes"}, control=options.control if options.gain else None
    )
    sample = read_sample(table.with_columns({_GROUP: covered}), options)
    costs = {arm: cost for arm, cost in selection.cost.items() if arm in sample.arms}
    estimated = estimate_trial(sample, replace(options, cost=costs))
    evidence, chances = estimated.evidence, found.chances[covered == "yes"][sample.rows]
    usable = [evidence.options[arm] for arm in np.flatnonzero(evidence.usable)]
    given = dict(zip(found.arms, chances.T, strict=True))
    if absent := [arm for arm, column in given.items() if column.any() and arm not in usable]:
        raise InputError(
            f"the rule gives {listing(map(repr, absent))}, which too few fresh rows got; validate "
            "on rows in which every arm of the rule was tried"
        )
    rows = scored_rows(sample, estimated, (np.empty((0, 0), np.intp), []), options, None)
    scores = scores_of(evidence, rows, selection.alpha)
    rule = np.column_stack([given.get(arm, np.zeros(len(chances))) for arm in usable])
    fresh = scores.estimate(*scores.crammed([rule], np.ones(len(rule), np.intp)), selection.alpha)
    bound = fresh.value - independent_menu(1, selection.alpha).value * fresh.risk
    value, bound = (evidence.sign * each + 0.0 for each in (fresh.value, bound))
    choice = Choice(selection.rules.polece.policy, value, fresh.risk, bound, fresh.std_error)
    return choice, [*found.warnings, *evidence.warnings]


def _in_trial_terms(
    table: Table, selection: Selection[Any], options: TrialOptions, arms: Sequence[str]
) -> tuple[Table, TrialOptions]:
    """Read the outcome, the arm and the tree's columns as the trial's were read."""
    matched, columns = selection.matched(table), dict[str, Any]()
    for name in options.names("tree"):
        if name in matched and selection.column(name).type != "categories":
            columns[name] = matched[name].values
    for name in options.names("outcome") if options.success is None else ():
        outcome = numbers_like(table, name, selection.column(name, "number"))
        if causes := [cause for cause, rows in outcome.unknown.items() if rows.any()]:
            raise InputError(f"the fresh rows have {causes[0]}; write the outcome as the trial did")
        columns[name] = outcome.values
    if len(names := options.names("arm")) == 1:
        places = labels_like(table, names[0], selection.column(names[0]), arms).values
        own = np.array(table.labels(names[0]).categorical(), dtype=object)
        known = np.array(arms, dtype=object)[np.nan_to_num(places).astype(int)]
        columns[names[0]] = np.where(np.isnan(places), own, known)
    return table.with_columns(columns), replace(options, where=None)


def _by_group(options: TrialOptions) -> TrialOptions:
    """Make the rule's groups the cells. A tree's columns stay in the models, as covariates."""
    covariates = () if options.scores else options.names("covariates", "tree")
    return replace(
        options,
        by=_GROUP,
        tree=(),
        covariates=covariates,
        categorical=[name for name in options.names("categorical") if name in covariates],
        numeric=[name for name in options.names("numeric") if name in covariates],
        fill_covariates=options.fill_covariates or bool(options.tree),
    )


def _merged(groups: Groups) -> Groups:
    """Merge the groups that the rule treats alike."""
    alike = [each for at, each in enumerate(groups.chances) if each not in groups.chances[:at]]
    codes = np.array([*map(alike.index, groups.chances), -1])[groups.group.codes]
    names = tuple(
        f"the rows given {' or '.join(filter(each.get, each))} ({at + 1})"
        for at, each in enumerate(alike)
    )
    return replace(groups, group=Labels(codes, names), chances=alike)


def _estimated(
    groups: Groups, costs: Mapping[str, float], options: TrialOptions, table: Table
) -> tuple[Evidence, Floats]:
    """Estimate the fresh trial, and return the rule's weights on its estimates."""
    names = tuple(map(clean, groups.group.names))
    table = table.with_columns({_GROUP: Labels(groups.group.codes, names).categorical()})
    sample = read_sample(table, _by_group(options))
    given = {arm for chances in groups.chances for arm in chances if chances[arm]}
    if absent := sorted(given - set(sample.arms)):
        raise InputError(
            f"the rule gives {listing(map(repr, absent))}, which no fresh row got"
            "; validate on rows in which every arm of the rule was tried"
        )
    # The fresh trial need not have the arms that the rule passes over.
    options = replace(
        options,
        control=options.control if options.gain else None,
        cost={arm: cost for arm, cost in costs.items() if arm in sample.arms},
    )
    evidence = estimate_trial(sample, options).evidence
    weights: Floats = np.zeros(evidence.usable.shape)
    for row, cell in zip(weights, evidence.cells, strict=True):
        for arm, chance in groups.chances[names.index(cell.partition("=")[2])].items():
            if chance:
                row[evidence.position(arm)] = chance
    if lacking := np.flatnonzero((weights > 0) & ~evidence.usable).tolist():
        raise InputError(
            f"the fresh rows cannot estimate {listing(map(evidence.name, lacking))}"
            "; validate on more rows"
        )
    return evidence, weights.ravel()
