"""From a verified data file to the analysis sample and a record of how it was made."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from polece import files
from polece.core.arrays import Ints
from polece.errors import InputError, PoleceError
from polece.files import Columns, Json
from polece.inputs.columns import as_identifiers
from polece.inputs.filters import in_words, tests_of
from polece.inputs.labels import Labels
from polece.inputs.program_tables import ProgramColumns, read_programs
from polece.inputs.programs import left_out_warning
from polece.inputs.read import Dialect, parse_table
from polece.inputs.roles import Roles, as_codes
from polece.inputs.rows import read_column, read_rows
from polece.inputs.table import Table
from polece.problem import Problem
from polece.replication import sources
from polece.replication.analysis import columns_used, options, program_problem
from polece.replication.sample import apply_steps, source_columns
from polece.replication.study import Study

_NUMERIC = ["value", "se", "lower", "upper", "min_share", "max_share"]


def ingest(study: Study, path: Path) -> tuple[Columns, Json]:
    content, name = sources.read_source(study, path)
    if sources.is_known(study, content):
        return _prepare(study, content, name)
    # A deposit's full file may differ from every known copy and still hold the same sample.
    complaint = sources.mismatch(study, content, path)
    if "sample_checksum" not in study.data or len(content) <= study.data.get("bytes", 0):
        raise InputError(complaint)
    try:
        sample, record = _prepare(study, content, name)
    except PoleceError as error:
        raise InputError(f"{complaint}, and {error}") from error
    if record["sample_checksum"] != study.data["sample_checksum"]:
        raise InputError(f"{complaint}, and its analysis sample is not the known one")
    if record["steps"][0]["rows"] == record["steps"][-1]["rows"]:
        raise InputError(complaint)
    record["warnings"].append(
        f"{name} is not a known copy, but it holds the known analysis sample."
    )
    return sample, record


def _prepare(study: Study, content: bytes, name: str) -> tuple[Columns, Json]:
    needed, recipe = columns_used(study), study.spec.get("sample", {})
    dialect = Dialect(*map(study.data.get, ("decimal", "encoding", "sheet")))
    whole = parse_table(content, name, source_columns(recipe, needed), dialect)
    whole = replace(whole, missing=as_codes(study.analysis.get("missing")))
    table, steps = apply_steps(whole, recipe, needed)
    usable = _trial_rows if study.is_trial else _program_rows
    table, rows, reading, warnings = usable(study, table)
    if tests := tests_of(study.analysis.get("where")):
        steps.append({"step": " and ".join(map(in_words, tests)), "rows": len(table)})
    steps.append({"step": "complete" if study.is_trial else "usable estimate", "rows": len(rows)})

    sample, levels = _sample(study, table, rows, reading)
    main = Study(study.name, study.spec | {"variants": {}, "placebo": {}})
    record = {
        "source": "raw" if study.is_trial else "table",
        "file": name,
        "sha256": hashlib.sha256(content).hexdigest(),
        "sample_checksum": _checksum(_sample(main, table, rows, reading)[0]),
        "steps": steps,
        **reading,
        "warnings": list(warnings),
        "levels": levels,
    }
    return sample, record


def _trial_rows(study: Study, table: Table) -> tuple[Table, Ints, Json, tuple[str, ...]]:
    read = read_rows(table, options(Roles, study))
    return read.table, read.used, read.reading, read.warnings


def _program_rows(study: Study, table: Table) -> tuple[Table, Ints, Json, tuple[str, ...]]:
    programs, table = read_programs(table, options(ProgramColumns, study))
    program_problem(study, programs, table)  # some faults involve rows about to be dropped
    return table, np.array(programs.kept), programs.reading, left_out_warning(programs)


def _sample(study: Study, table: Table, rows: Ints, reading: Json) -> tuple[Columns, Columns]:
    """The columns' entries, and the order of the labels in those where it matters."""
    sample: Columns = {}
    levels: Columns = {}
    for column in dict.fromkeys([*columns_used(study.ingested), *reading["columns"]]):
        found, ordered = _typed(study, table, column, reading["columns"].get(column, {}))
        if isinstance(found, Labels):
            sample[column] = [
                found.names[code] if code >= 0 else None for code in found.codes[rows]
            ]
            levels |= {column: list(found.names)} if ordered else {}
        else:
            sample[column] = found[rows].tolist()
    return sample, levels


def _typed(study: Study, table: Table, column: str, taken: Json) -> tuple[Any, bool]:
    """The column as its first role needs it, and whether the order of its labels matters."""
    variants = [study, *map(study.changed, study.variants.values())]
    if not study.is_trial:
        named = [variant.analysis.get(role) for variant in variants for role in _NUMERIC]
        numeric = column in named or taken.get("type") == "number"
        return table.numbers(column) if numeric else table.labels(column, [""]), False
    every = [options(Roles, variant) for variant in variants]
    for part in (
        "outcome",
        "arm",
        "by",
        "weights",
        "known_propensity",
        "counts",
        "scores",
        "covariates",
        "tree",
    ):
        for roles in every:
            if part in roles.parts and column in roles.names(part):
                return read_column(table, roles, part, column).entries, True
    gaps = as_identifiers(table, column).gaps
    labels = replace(table, missing=()).labels(column)
    return Labels(np.where(gaps, -1, labels.codes), labels.names), False


def _checksum(sample: Columns) -> str:
    """The same in any row order, and for numbers that agree to single precision."""
    lines = sorted(
        "|".join(
            np.float32(cell).tobytes().hex() if isinstance(cell, float) else str(cell)
            for cell in row
        )
        for row in zip(*sample.values(), strict=True)
    )
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def load_sample(sample: Path, record: Json) -> Table:
    frame = pd.DataFrame(files.read_columns(sample), dtype=object)
    for column, levels in record["levels"].items():
        frame[column] = pd.Categorical(frame[column].where(frame[column] != ""), levels)
    return Table(frame, record["file"], decimal=".")


def as_ingested(problem: Problem, record: Json) -> Problem:
    """A problem made from the sample, with what was seen in the file itself."""
    reading: Json = {key: record.get(key, item) for key, item in problem.reading.items()}
    for name, column in problem.reading["columns"].items():
        if column.get("absorbed"):
            reading["columns"] = reading["columns"] | {name: column}
    warnings = tuple(dict.fromkeys([*record["warnings"], *problem.warnings]))
    valid = problem.valid and as_ingested(problem.valid, record)
    return replace(problem, reading=reading, warnings=warnings, valid=valid)
