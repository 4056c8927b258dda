"""Type a trial's columns by their roles, and find the rows that can be used."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import prod

import numpy as np
from msgspec import structs

from polece.core.arrays import Bools, Ints, combine
from polece.errors import InputError, counted, listing
from polece.options.roles import NUMERIC_ROLES, ROLES, Roles
from polece.options.types import as_names
from polece.reading import columns as typed
from polece.reading.columns import Column, reading_of, with_coding
from polece.reading.filters import filtered, tests_of
from polece.reading.labels import Labels, fold, label_of
from polece.reading.numbers import parse
from polece.reading.record import Reading
from polece.reading.table import Table, as_codes


@dataclass(frozen=True, eq=False)
class Rows:
    table: Table  # the rows that pass `where`
    columns: Mapping[str, list[Column]]  # by role
    arm: Labels
    used: Ints
    reading: Reading
    warnings: tuple[str, ...]


def trial_columns(roles: Roles) -> tuple[str, ...]:
    """Return the columns of the file that a trial needs."""
    return as_names([*roles.names(*ROLES), *(test.column for test in tests_of(roles.where))])


def read_column(table: Table, roles: Roles, role: str, name: str) -> Column:
    if role == "outcome":
        return typed.as_outcome(table, name, roles.success)
    if role == "scores":
        return typed.as_number(table, name, coded=False)
    if role in ("strata", "cluster"):
        return typed.as_identifiers(table, name)
    if role in NUMERIC_ROLES:  # a count of 99 is no code, unless the user names its column
        codes = [code for code in table.missing if not (parse(code, ".") or 0) > 0]
        return typed.as_number(replace(table, missing=tuple(codes)), name, coded=False)
    if role not in ("covariates", "tree") or fold(name) in map(fold, as_names(roles.categorical)):
        return typed.as_categories(table, name, answers=role != "arm")
    if fold(name) in map(fold, as_names(roles.numeric)):
        return typed.as_number(table, name)
    return typed.as_covariate(table, name)


def read_rows(whole: Table, roles: Roles) -> Rows:
    numeric = roles.names(*NUMERIC_ROLES, "covariates", "tree", "scores")
    numeric = tuple(name for name in numeric if name not in as_names(roles.categorical))
    table = replace(whole, missing=as_codes(roles.missing)).with_decimal_mark(numeric)
    table = filtered(table, tests_of(roles.where))
    columns = {
        role: [read_column(table, roles, role, name) for name in roles.names(role)]
        for role in ROLES
    }
    gaps = dict(_gaps(table, roles, columns))
    dropped = np.logical_or.reduce(list(gaps.values()))
    causes = listing(f"{gap.sum():,} with {cause}" for cause, gap in gaps.items() if gap.any())
    fillable = {f"no {name}" for name in roles.names("covariates") if name not in roles.names("by")}
    remedy = ""
    if any(gaps[cause].any() for cause in fillable & set(gaps)):
        remedy = ". To keep rows that lack only a covariate, use --fill-covariates"
    if dropped.all():
        raise InputError(
            f"{table.name} has no complete row"
            + (f": {causes}{remedy}" if causes else "")
            + "; check the columns that you named"
        )

    used, arm = (
        np.flatnonzero(~dropped),
        _crossed(columns["arm"]) if roles.arm else _arms_of_scores(roles, len(table)),
    )
    every = [column for found in columns.values() for column in found]
    warnings = [warning for column in every for warning in column.warnings]
    if dropped.any():
        warnings.append(
            f"Left out {dropped.sum():,} of {counted(len(table), 'row')}: {causes}{remedy}."
        )
        warnings += _attrition(arm, columns) if roles.arm else []
    warnings += _weights_as_counts(columns, used)
    records = {column.name: column.record(used) for column in every}
    for name in roles.names("outcome", "arm", "by", "tree"):
        records[name] = with_coding(records[name], table, name)
    for column in columns["covariates"] if roles.fill_covariates else ():
        if filled := int(column.gaps[used].sum()):
            records[column.name] = structs.replace(records[column.name], filled=filled)
    reading = reading_of(records, whole, len(table), len(used))
    reading = structs.replace(
        reading,
        by=list(roles.names("by")),
        roles={role: [each.name for each in found] for role, found in columns.items() if found},
        missing=list(table.missing),
    )
    return Rows(table, columns, arm, used, reading, tuple(dict.fromkeys(warnings)))


def _gaps(
    table: Table, roles: Roles, columns: Mapping[str, list[Column]]
) -> Iterator[tuple[str, Bools]]:
    """Yield each cause for leaving out rows, with the rows that it affects."""
    for role, found in columns.items():
        for column in found:
            name, values = column.name, column.entries
            if role != "tree" and not (role == "covariates" and roles.fill_covariates):
                yield f"no {name}", column.gaps
            if isinstance(values, Labels):
                continue
            if np.isinf(values).any():
                raise InputError(
                    f"column {name!r} of {table.name} holds an infinite value"
                    "; correct it, or leave that row out with --where"
                )
            if role in ("weights", "counts") and (values < 0).any():
                raise InputError(
                    f"column {name!r} holds a negative {role[:-1]}, {np.nanmin(values):g}"
                    "; correct it, or name it with --missing"
                )
            if role == "counts" and (broken := values % 1 > 0).any():
                raise InputError(
                    f"column {name!r} holds {values[broken][0]:g}, not a count; is it --weights?"
                )
            if role == "weights":
                yield "a weight of 0", values == 0


def _arms_of_scores(roles: Roles, rows: int) -> Labels:
    return Labels(np.zeros(rows, np.intp), tuple(map(label_of, roles.scores or ())))


def _crossed(factors: list[Column]) -> Labels:
    """Make one arm of each combination. Labels that say little get their column's name."""
    if len(factors) == 1:
        return factors[0].labels
    complete = np.flatnonzero(~np.logical_or.reduce([factor.gaps for factor in factors]))
    codes = np.full(len(factors[0].gaps), -1)
    codes[complete] = combine([factor.labels.codes[complete] for factor in factors], len(complete))
    labels = [label for factor in factors for label in factor.labels.names]
    bare = len(set(labels)) == len(labels) and not any(
        "," in label or parse(label, ".") is not None for label in labels
    )
    names = tuple(
        ", ".join(
            f"{factor.name}=" * (not bare) + factor.labels.names[factor.labels.codes[row]]
            for factor in factors
        )
        for row in complete[np.unique(codes[complete], return_index=True)[1]]
    )
    return Labels(codes, names)


def _attrition(arm: Labels, columns: Mapping[str, list[Column]]) -> list[str]:
    """Warn if the arms differ in missing outcomes by more than chance and 2 points."""
    missing, assigned = columns["outcome"][0].gaps, arm.codes >= 0
    if not missing.any():
        return []
    from scipy.special import chdtrc

    counts = np.nan_to_num(columns["counts"][0].numbers) if columns["counts"] else 1.0
    rows = np.bincount(arm.codes[assigned], (assigned * counts)[assigned], len(arm.names))
    lost = np.bincount(arm.codes[assigned], (missing * counts)[assigned], len(arm.names))
    rates, overall = lost / np.maximum(rows, 1), lost.sum() / max(rows.sum(), 1)
    if not rows.any() or np.ptp(rates[rows > 0]) < 0.02:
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


def _weights_as_counts(columns: Mapping[str, list[Column]], used: Ints) -> list[str]:
    """Warn if the table is a cross-tabulation whose counts were given as weights."""
    if not columns["weights"] or columns["counts"] or len(used) > 100_000:
        return []
    (column,) = columns["weights"]
    weights = column.numbers[used]
    if (weights % 1).any() or weights.mean() < 2:
        return []
    others = [each.entries for role in columns if role != "weights" for each in columns[role]]
    entries = (each.codes if isinstance(each, Labels) else each for each in others)
    codes = [np.unique(each[used], return_inverse=True)[1] for each in entries]
    distinct = combine(codes, len(used)).max() + 1 == len(used)
    compact = prod(int(each.max()) + 1 for each in codes) <= 10 * len(used)
    if not (distinct and compact and codes[0].max() < len(used) / 2):
        return []
    return [
        f"Each row counts as one unit, whatever its weight. If column {column.name!r} holds "
        f"numbers of people, {weights.sum():,.0f} in all, give it as --counts."
    ]
