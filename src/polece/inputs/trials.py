"""From a table and the roles of its columns to the arrays of a trial."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from polece.core.arrays import Bools, Floats, Ints, renumber
from polece.core.finite import check_size
from polece.defaults import MAX_COEFFICIENTS, MAX_CORRELATED
from polece.errors import InputError, SizeError, counted, listing
from polece.inputs.labels import Labels, find_label, fold
from polece.inputs.table import Table
from polece.scoring.trial import Trial

Names = str | Sequence[str] | None


def as_names(names: Names) -> tuple[str, ...]:
    if names is None:
        return ()
    return (str(names),) if isinstance(names, str | int) else tuple(dict.fromkeys(names))


@dataclass(frozen=True)
class Roles:
    outcome: str
    arm: str
    by: Names = ()
    covariates: Names = ()
    strata: Names = None
    cluster: Names = None
    weights: str | None = None
    known_propensity: str | Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if len(ways := as_names(self.cluster)) > 2:
            raise InputError(f"clusters can come from one column or two, not {listing(ways)}")

    @property
    def columns(self) -> tuple[str, ...]:
        known = self.known_propensity if isinstance(self.known_propensity, str) else None
        roles = self.outcome, self.arm, self.by, self.covariates, self.strata, self.cluster
        return as_names([name for role in (*roles, self.weights, known) for name in as_names(role)])


@dataclass(frozen=True, eq=False)
class Sample:
    trial: Trial
    arms: tuple[str, ...]
    cells: tuple[str, ...]
    outcome: str = "outcome"
    clustered: bool = False
    warnings: tuple[str, ...] = ()


def complete_rows(table: Table, roles: Roles) -> tuple[Ints, tuple[str, ...]]:
    """The rows that have every column, and a warning that counts the others."""
    return _complete(table, roles, _read(table, roles))


def _read(table: Table, roles: Roles) -> dict[tuple[str, str], Floats | Labels]:
    """Each column, by role and name."""
    regressors = {
        fold(name) for role in (roles.by, roles.covariates, roles.strata) for name in as_names(role)
    }
    for name in (roles.outcome, roles.arm):
        if fold(name) in regressors or fold(roles.outcome) == fold(roles.arm):
            raise InputError(
                f"column {name!r} is the outcome or the arm, and can have no other role"
            )

    def identifiers(name: str) -> Floats:
        codes = table.groups(name)
        return np.where(codes < 0, np.nan, codes)

    known = roles.known_propensity if isinstance(roles.known_propensity, str) else None
    readers: dict[str, tuple[Names, Callable[[str], Floats | Labels]]] = {
        "outcome": (roles.outcome, table.numbers),
        "arm": (roles.arm, table.labels),
        "by": (roles.by, table.labels),
        "covariates": (roles.covariates, table.covariate),
        "strata": (roles.strata, identifiers),
        "cluster": (roles.cluster, identifiers),
        "weights": (roles.weights, table.numbers),
        "known": (known, table.numbers),
    }
    return {
        (role, name): read(name)
        for role, (names, read) in readers.items()
        for name in as_names(names)
    }


def _complete(
    table: Table, roles: Roles, columns: Mapping[tuple[str, str], Floats | Labels]
) -> tuple[Ints, tuple[str, ...]]:
    gaps: dict[str, Bools] = {}
    for (role, name), column in columns.items():
        if isinstance(column, Labels):
            gaps[f"no {name}"] = column.codes < 0
            continue
        if np.isinf(column).any():
            raise InputError(f"column {name!r} of {table.name} holds an infinite value")
        gaps[f"no {name}"] = np.isnan(column)
        if role == "weights":
            if (column < 0).any():
                raise InputError(f"column {name!r} holds a negative weight, {np.nanmin(column):g}")
            gaps["a weight of 0"] = column == 0
    dropped = np.logical_or.reduce(list(gaps.values()))
    causes = listing(f"{gap.sum():,} with {cause}" for cause, gap in gaps.items() if gap.any())
    if dropped.all():
        raise InputError(f"{table.name} has no complete row" + (f": {causes}" if causes else ""))
    warning = f"Left out {dropped.sum():,} of {counted(len(table), 'row')}: {causes}."
    arm = columns["arm", str(roles.arm)]
    assert isinstance(arm, Labels)
    attrition = _attrition(arm, gaps[f"no {roles.outcome}"])
    return np.flatnonzero(~dropped), (warning, *attrition) if dropped.any() else ()


def _attrition(arm: Labels, missing: Bools) -> list[str]:
    """A warning if the arms differ in their missing outcomes by more than chance and 2 points."""
    if not missing.any():
        return []
    from scipy.special import chdtrc

    codes, missing = arm.codes[arm.codes >= 0], missing[arm.codes >= 0]
    rows, overall = np.bincount(codes, minlength=len(arm.names)), missing.mean()
    rates = np.bincount(codes, missing, len(rows)) / np.maximum(rows, 1)
    if np.ptp(rates[rows > 0]) < 0.02:
        return []
    pearson = rows @ (rates - overall) ** 2 / (overall * (1 - overall))
    if chdtrc(np.count_nonzero(rows) - 1, pearson) > 0.01:
        return []
    order = [at for at in np.argsort(-rates, kind="stable") if rows[at]]
    shown = order if len(order) <= 8 else [*order[:4], *order[-4:]]
    named = listing((f"{arm.names[at]!r} {rates[at]:.0%}" for at in shown), 8)
    return [
        f"The outcome is missing more often in some arms than in others ({named}). If the arm "
        "affects who goes missing, the rows that remain are not comparable and no bound holds."
    ]


def combine(codes: Sequence[Ints], rows: int) -> Ints:
    """Number the combinations that occur, from 0, with the last column varying fastest."""
    combined = np.zeros(rows, dtype=np.intp)
    for column in codes:
        combined = renumber(combined * (column.max() + 1) + column)[1]
    return combined


def read_sample(table: Table, roles: Roles) -> Sample:
    columns = _read(table, roles)
    rows, warnings = _complete(table, roles, columns)

    def labels(role: str) -> dict[str, Labels]:
        found = {name: column for (its, name), column in columns.items() if its == role}
        return {name: item.take(rows) for name, item in found.items() if isinstance(item, Labels)}

    def numbers(role: str) -> list[Floats]:
        found = [column for (its, _), column in columns.items() if its == role]
        return [column[rows] for column in found if not isinstance(column, Labels)]

    def groups(role: str) -> Ints:
        return combine([column.astype(np.intp) for column in numbers(role)], len(rows))

    # An arm whose rows are all incomplete stays, so that the output can say it was left out.
    (arm,) = (column for (role, _), column in columns.items() if role == "arm")
    assert isinstance(arm, Labels)
    by = labels("by")
    cell = combine([column.codes for column in by.values()], len(rows))
    _check_size(roles, len(arm.names), int(cell.max()) + 1)
    examples = np.empty(cell.max() + 1, dtype=np.intp)
    examples[cell] = np.arange(len(cell))
    cells = tuple(
        ", ".join(f"{name}={column.names[column.codes[row]]}" for name, column in by.items())
        for row in (examples if by else ())
    )
    (outcome,) = numbers("outcome")
    if np.abs(outcome).max() > 1e100:
        raise InputError(f"column {roles.outcome!r} holds values too large to square; rescale it")
    weights = next(iter(numbers("weights")), np.ones(len(rows)))
    weights = weights / weights.max()
    ways = [renumber(column.astype(np.intp))[1] for column in numbers("cluster")]
    cluster, *second = _crossed(ways) or [np.arange(len(rows))]
    categorical = {name: item for name, item in labels("covariates").items() if name not in by} | by
    trial = Trial(
        outcome=outcome,
        arm=arm.codes[rows],
        arms=len(arm.names),
        cell=cell,
        stratum=groups("strata"),
        cluster=cluster,
        weights=weights / weights.sum(),
        covariates=_design(numbers("covariates"), categorical, len(rows)),
        known_propensity=_known(roles, numbers("known"), Labels(arm.codes[rows], arm.names)),
        second_cluster=next(iter(second), None),
        frame=partial(_frame, _column_names(columns, categorical)),
        cell_columns=sum(len(column.names) - 1 for column in by.values()),
    )
    notes = (*warnings, *_lookalikes(roles.arm, arm.names))
    return Sample(trial, arm.names, cells, str(roles.outcome), bool(ways), notes)


def _crossed(ways: list[Ints]) -> list[Ints]:
    """The ways of clustering, coarsest first, less one that lies within the other."""
    ways = sorted(ways, key=np.max)
    return ways[:1] if ways and combine(ways, len(ways[0])).max() == ways[-1].max() else ways


def _column_names(
    columns: Mapping[tuple[str, str], Floats | Labels], categorical: Mapping[str, Labels]
) -> list[str]:
    numeric = [
        name
        for (role, name), column in columns.items()
        if role == "covariates" and not isinstance(column, Labels)
    ]
    return numeric + [
        f"{name}={level}" for name, column in categorical.items() for level in column.names[1:]
    ]


def _frame(names: list[str], features: Floats) -> pd.DataFrame:
    """Any columns after the named ones are the dummies of the second stratum onward."""
    strata = [f"stratum {number + 2}" for number in range(features.shape[1] - len(names))]
    return pd.DataFrame(features, columns=names + strata)


def _check_size(roles: Roles, arms: int, cells: int) -> None:
    if arms > MAX_CORRELATED:
        raise SizeError(
            f"column {roles.arm!r} has {arms:,} arms and the limit is {MAX_CORRELATED:,}; "
            "is it continuous?"
        )
    try:
        check_size([max(arms, 2)] * cells)
        if arms * cells > MAX_CORRELATED:
            raise SizeError(f"the limit on arms x cells is {MAX_CORRELATED:,}")
    except SizeError as error:
        raise SizeError(
            f"{' and '.join(as_names(roles.by))} would make {cells:,} cells for {arms} arms, "
            f"and a continuous column must be binned first: {error}"
        ) from error


def _design(numeric: list[Floats], categorical: Mapping[str, Labels], rows: int) -> Floats:
    width = len(numeric) + sum(len(column.names) - 1 for column in categorical.values())
    if width > MAX_COEFFICIENTS:
        raise SizeError(
            f"the covariates make {width:,} columns and the limit is {MAX_COEFFICIENTS:,}; "
            "give a column with many categories as the strata"
        )
    dummies = (
        column.codes == code
        for column in categorical.values()
        for code in range(1, len(column.names))
    )
    design = np.empty((rows, width), order="F")
    for position, column in enumerate([*numeric, *dummies]):
        design[:, position] = column
    return design


def _known(roles: Roles, column: list[Floats], arm: Labels) -> Floats | None:
    given = roles.known_propensity
    if given is None:
        return None
    if isinstance(given, str):
        chances = column[0]
    else:
        by_arm = np.zeros(len(arm.names))
        for name, chance in given.items():
            by_arm[find_label(name, arm.names, "arm", f"column {roles.arm!r}")] = chance
        if by_arm.sum() > 1.01:
            raise InputError(f"the known propensities add up to {by_arm.sum():g}, over 1")
        chances = by_arm[arm.codes]
    if not (valid := (chances > 0) & (chances <= 1)).all():
        row = int(valid.argmin())
        raise InputError(
            f"a known propensity must be above 0 and at most 1; arm "
            f"{arm.names[arm.codes[row]]!r} has {chances[row]:g}"
        )
    return chances


def _lookalikes(column: str, names: Sequence[str]) -> list[str]:
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(name.casefold(), []).append(repr(name))
    alike = [" and ".join(found) for found in spellings.values() if len(found) > 1]
    warning = f"Arms that differ only in letter case count as different: {listing(alike)}."
    return [f"{warning} If they are one arm, make column {column!r} consistent."] if alike else []
