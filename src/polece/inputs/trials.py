"""From a table and the roles of its columns to the arrays of a trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from polece.core.arrays import Floats, Ints, combine, renumber
from polece.core.finite import check_size
from polece.defaults import MAX_CORRELATED, MAX_COUNT
from polece.errors import InputError, SizeError
from polece.files import Json
from polece.inputs.covariates import design_of
from polece.inputs.labels import Labels, find_label
from polece.inputs.roles import Roles, as_names
from polece.inputs.rows import Rows, read_rows
from polece.inputs.table import Table
from polece.scoring.trial import Trial


@dataclass(frozen=True, eq=False)
class Sample:
    trial: Trial
    arms: tuple[str, ...]
    cells: tuple[str, ...]
    outcome: str = "outcome"
    clustered: bool = False
    warnings: tuple[str, ...] = ()
    reading: Json = field(default_factory=dict)
    rows: Ints | None = None  # the row of the table behind each of the trial's


def read_sample(table: Table, roles: Roles) -> Sample:
    read = read_rows(table, roles)
    rows, columns = _repeated(read), read.columns

    # An arm whose rows are all incomplete stays, so that the output can say it was left out.
    arm = Labels(read.arm.codes[rows], read.arm.names)
    by = {column.name: column.labels.take(rows) for column in columns["by"]}
    cell = combine([column.codes for column in by.values()], len(rows))
    _check_size(roles, len(arm.names), int(cell.max()) + 1)
    outcome = columns["outcome"][0].numbers[rows]
    if np.abs(outcome).max() > 1e100:
        raise InputError(f"column {roles.outcome!r} holds values too large to square; rescale it")
    weights = columns["weights"][0].numbers[rows] if roles.weights else np.ones(len(rows))
    weights = weights / weights.max()
    ways = [renumber(column.labels.codes[rows])[1] for column in columns["cluster"]]
    cluster, *second = _crossed(ways) or [np.arange(len(rows))]
    design = design_of(columns["covariates"], by, rows)
    strata = [column.labels.codes[rows] for column in columns["strata"]]
    stratum = combine([*strata, *design.absorbed.values()], len(rows))
    if design.absorbed and stratum.max() >= len(rows) / 2:
        raise SizeError(
            f"{' and '.join(design.absorbed)} would make {stratum.max() + 1:,} strata of "
            f"{len(rows):,} rows, past the limit of one for every two; use fewer categories"
        )
    for name in design.absorbed:
        read.reading["columns"][name]["absorbed"] = True
    trial = Trial(
        outcome=outcome,
        arm=arm.codes,
        arms=len(arm.names),
        cell=cell,
        stratum=stratum,
        cluster=cluster,
        weights=weights / weights.sum(),
        covariates=design.matrix,
        known_propensity=_known(roles, read, rows, arm),
        second_cluster=next(iter(second), None),
        frame=design.frame,
        cell_columns=sum(len(column.names) - 1 for column in by.values()),
    )
    cells, name = _cell_names(by, cell), str(roles.outcome)
    return Sample(trial, arm.names, cells, name, bool(ways), read.warnings, read.reading, rows)


def _repeated(read: Rows) -> Ints:
    """The rows that are used, each as often as its count says."""
    if not read.columns["counts"]:
        return read.used
    counts = read.columns["counts"][0].numbers[read.used]
    if counts.sum() > MAX_COUNT:
        raise SizeError(
            f"the counts add up to {counts.sum():,.0f} and the limit is {MAX_COUNT:,}; "
            "give each arm's mean and standard error to `polece select`"
        )
    if not counts.any():
        raise InputError("every count is 0")
    return read.used.repeat(counts.astype(np.intp))


def _cell_names(by: Mapping[str, Labels], cell: Ints) -> tuple[str, ...]:
    examples = np.empty(cell.max() + 1, dtype=np.intp)
    examples[cell] = np.arange(len(cell))
    return tuple(
        ", ".join(f"{name}={column.names[column.codes[row]]}" for name, column in by.items())
        for row in (examples if by else ())
    )


def _crossed(ways: list[Ints]) -> list[Ints]:
    """The ways of clustering, coarsest first, less one that lies within the other."""
    ways = sorted(ways, key=np.max)
    return ways[:1] if ways[1:] and combine(ways, len(ways[0])).max() == ways[1].max() else ways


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


def _known(roles: Roles, read: Rows, rows: Ints, arm: Labels) -> Floats | None:
    given = roles.known_propensity
    if given is None:
        return None
    if isinstance(given, str):
        (column,) = read.columns["known_propensity"]
        chances = column.numbers[rows] / (100 if column.detail == "%" else 1)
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
