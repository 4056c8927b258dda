"""Programs from a table of estimates with standard errors, intervals or a covariance file."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from polece.core.arrays import Floats, first_faults
from polece.errors import InputError, listing
from polece.files import Location
from polece.inputs.labels import find_label, fold
from polece.inputs.programs import Programs, gather, unique_labels
from polece.inputs.read import Dialect, read_table
from polece.inputs.table import Table

SKEWED = 2.0
"""An interval is markedly skewed when one side is this many times as long as the other."""


@dataclass(frozen=True)
class ProgramColumns:
    """With both `se` and an interval, a row uses the one that it has, or else the preferred."""

    label: str
    value: str
    se: str | None = None
    lower: str | None = None
    upper: str | None = None
    covariance: Location | None = None
    level: float = 0.95
    prefer: str = "se"

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.label, self.value, self.se, self.lower, self.upper) if name]


def row_labels(table: Table, column: str) -> tuple[str, ...]:
    labels = table.labels(column, markers=[""])
    if (labels.codes < 0).any():
        row = int(labels.codes.argmin()) + 1
        raise InputError(f"row {row} of {table.name} has no label in column {column!r}")
    return unique_labels((labels.names[code] for code in labels.codes), f"the labels in {column!r}")


def read_programs(
    table: Table, columns: ProgramColumns, dialect: Dialect | None = None
) -> Programs:
    labels = row_labels(table, columns.label)
    values = pd.Series(table.numbers(columns.value), name=columns.value)
    if columns.covariance is not None:
        estimated = [
            label for label, value in zip(labels, values, strict=True) if np.isfinite(value)
        ]
        matrix = _read_covariance(columns.covariance, estimated, dialect)
        return gather(values, None, matrix.reindex(index=labels, columns=labels), labels)
    stated = table.numbers(columns.se) if columns.se else np.full(len(table), np.nan)
    if not (columns.lower and columns.upper):
        return gather(values, stated, None, labels)

    if not 0 < columns.level < 1:
        raise InputError(f"the intervals' level must be between 0 and 1, not {columns.level:g}")
    lower, upper = table.numbers(columns.lower), table.numbers(columns.upper)
    infinite = np.isinf(lower) | np.isinf(upper)
    width = np.where(infinite, np.nan, upper) - lower
    if (width < 0).any():
        label = labels[int(np.argmax(width < 0))]
        raise InputError(f"the interval of {label!r} has its lower end above its upper end")
    inferred = np.isnan(stated) | (~np.isnan(width) & (columns.prefer == "interval"))
    std_errors = np.where(
        inferred, width / (2 * NormalDist().inv_cdf((1 + columns.level) / 2)), stated
    )
    programs = gather(values, std_errors, None, labels)
    tests = {
        "an infinite interval": infinite,
        "an interval of zero width": inferred & (width == 0),
        "an empty interval": inferred & np.isnan(width),
    }
    programs = replace(programs, faults={**programs.faults, **first_faults(tests)})
    used = [at for at in programs.kept if inferred[at]]
    return replace(programs, warnings=_skew_warning(programs, used, lower, upper))


def _skew_warning(
    programs: Programs, used: list[int], lower: Floats, upper: Floats
) -> tuple[str, ...]:
    sides = np.array([programs.values[used] - lower[used], upper[used] - programs.values[used]])
    skewed = np.array(used, dtype=int)[sides.max(axis=0) > SKEWED * sides.min(axis=0)]
    if not len(skewed):
        return ()
    return (
        f"Markedly skewed intervals for {len(skewed)} of {len(used)} options "
        f"({listing((programs.labels[at] for at in skewed), 3)}): their width is a poor guide to "
        "the standard error. Give standard errors with --se, or use a scale on which the "
        "estimates are nearer to normal.",
    )


def _read_covariance(path: Location, labels: list[str], dialect: Dialect | None) -> pd.DataFrame:
    """Labels head the columns and, unless the rows are in the same order, fill one more."""
    table = read_table(path, labels, replace(dialect or Dialect(), sheet=None), everything=True)
    wanted = set(map(fold, labels))
    others = [str(name) for name in table.frame.columns if fold(name) not in wanted]
    if len(table) == table.frame.shape[1]:
        rows = unique_labels(table.frame.columns)
    elif others:
        named = max(others, key=lambda name: len(wanted & set(map(fold, table.labels(name).names))))
        rows = row_labels(table, named)
    else:
        raise InputError(f"{table.name} has {len(table)} rows and {table.frame.shape[1]} columns")
    order = [find_label(label, rows, "row", table.name) for label in labels]
    return pd.DataFrame({label: table.numbers(label)[order] for label in labels}, index=labels)
