"""From a verified data file to the analysis sample and a record of how it was made."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from polece import files
from polece.core.arrays import Ints
from polece.errors import InputError, PoleceError
from polece.files import Columns, Json
from polece.inputs.labels import Labels
from polece.inputs.program_tables import ProgramColumns, read_programs
from polece.inputs.programs import left_out_warning
from polece.inputs.read import Dialect, parse_table
from polece.inputs.table import Table
from polece.inputs.trials import Roles, as_names, complete_rows
from polece.replication import sources
from polece.replication.analysis import columns_used, options, solve
from polece.replication.sample import apply_steps, source_columns
from polece.replication.study import Study

_NUMERIC = ["outcome", "weights", "known_propensity"]
_NUMERIC += ["value", "se", "lower", "upper", "min_share", "max_share"]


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
    table = parse_table(content, name, source_columns(recipe, needed), dialect)
    table, steps = apply_steps(table, recipe, needed)
    rows, warnings = _usable_rows(study, table)
    steps.append({"step": "complete" if study.is_trial else "usable estimate", "rows": len(rows)})

    sample, levels = _sample(study, table, rows, needed)
    main = Study(study.name, study.spec | {"variants": {}, "placebo": {}})
    record = {
        "source": "raw" if study.is_trial else "table",
        "file": name,
        "sha256": hashlib.sha256(content).hexdigest(),
        "sample_checksum": _checksum(_sample(main, table, rows, columns_used(main))[0]),
        "steps": steps,
        "warnings": list(warnings),
        "levels": levels,
    }
    return sample, record


def _sample(study: Study, table: Table, rows: Ints, columns: list[str]) -> tuple[Columns, Columns]:
    """The columns' entries, and the order of the labels in those where it matters."""
    sample: Columns = {}
    levels: Columns = {}
    for column in columns:
        found, ordered = _typed(study, table, column)
        if isinstance(found, Labels):
            sample[column] = [
                found.names[code] if code >= 0 else None for code in found.codes[rows]
            ]
            levels |= {column: list(found.names)} if ordered else {}
        else:
            sample[column] = found[rows].tolist()
    return sample, levels


def _usable_rows(study: Study, table: Table) -> tuple[Ints, tuple[str, ...]]:
    if study.is_trial:
        return complete_rows(table, options(Roles, study))
    solve(study, table, seed=0)  # some faults involve rows that are about to be dropped
    programs = read_programs(table, options(ProgramColumns, study))
    return np.array(programs.kept), left_out_warning(programs)


def _typed(study: Study, table: Table, column: str) -> tuple[Any, bool]:
    """The column as its role needs it, and whether the order of its labels matters."""
    analyses = [study.analysis, *study.variants.values()]

    def plays(*roles: str) -> bool:
        given = [analysis.get(role) for analysis in analyses for role in roles]
        return any(column in as_names(names) for names in given if isinstance(names, str | list))

    if plays(*_NUMERIC):
        return table.numbers(column), False
    if plays("covariates") and not plays("by"):
        return table.covariate(column), True
    return table.labels(column, [""] if plays("label") else None), plays("arm", "by")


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
