"""The estimates file, which is also the format of the archive: a problem and its provenance."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from polece import files
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits
from polece.core.resampling import Resampling
from polece.defaults import MAX_CORRELATED
from polece.errors import InputError
from polece.files import Json
from polece.problem import Problem, Support
from polece.replication.study import Study

FORMAT = 1
_PARTS: dict[str, Any] = {
    "estimates": Estimates,
    "limits": ShareLimits,
    "support": Support,
    "resampling": Resampling,
}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


def record_of(study: Study, problem: Problem, ingested: Json) -> Json:
    provenance = {key: ingested[key] for key in ("file", "sha256", "steps")}
    return {
        "format": FORMAT,
        "study": study.name,
        "source": ingested["source"],
        "provenance": provenance | {"specification": study.fingerprint},
        "problem": _plain(asdict(problem)),
    }


def read_record(path: Path) -> Json:
    record = files.read_json(path)
    if record.get("format") != FORMAT:
        raise InputError(f"{path} has format {record.get('format')}; this release reads {FORMAT}")
    return record


def problem_of(record: Json) -> Problem:
    stored: Json = {
        key: tuple(item) if isinstance(item, list) else item
        for key, item in record["problem"].items()
    }
    for name, kind in _PARTS.items():
        if part := stored.get(name):
            arrays = {
                key: np.array(item) if isinstance(item, list) else item
                for key, item in part.items()
            }
            if kind is ShareLimits:  # JSON does not keep the width of a matrix without rows
                arrays["groups"] = arrays["groups"].reshape(-1, len(arrays["lower"]))
            stored[name] = kind(**arrays)
    return Problem(
        **{item.name: stored[item.name] for item in fields(Problem) if item.name in stored}
    )


def load_problem(path: Path) -> Problem:
    return problem_of(read_record(path))


def difference(first: Problem, second: Problem) -> float | None:
    """The largest gap between two sets of estimates, in standard errors; None if labels differ."""
    if (first.options, first.cells, first.left_out) != (
        second.options,
        second.cells,
        second.left_out,
    ):
        return None
    ours, theirs = first.estimates, second.estimates
    scale = np.maximum(ours.std_errors, 1e-9 * ours.std_errors.max()) + 1e-150
    covariances = np.abs(ours.dense_covariance() - theirs.dense_covariance()) / np.outer(
        scale, scale
    )
    return float(max((np.abs(ours.values - theirs.values) / scale).max(), covariances.max()))


def restored(study: Study, archive: Path) -> Json:
    record = read_record(archive)
    if record["provenance"]["specification"] != study.fingerprint:
        raise InputError(
            f"{archive} was computed under other settings than the study's file now has, and "
            f"{study.data['file']} is not in the raw folder; run `snakemake download --cores 1`"
        )
    return record | {"source": "archived"}


def save(record: Json, folder: Path) -> None:
    """Write the record, and two views of it that open in a spreadsheet."""
    problem = problem_of(record)
    estimates, cells = problem.estimates, problem.cells or ("",)
    table: files.Columns = {
        "cell": [cell for cell in cells for _ in problem.options],
        "number": list(range(1, len(problem.options) + 1)) * len(cells),
        "option": list(problem.options) * len(cells),
        "value": estimates.values.tolist(),
        "std_error": estimates.std_errors.tolist(),
        "in_class": problem.usable.ravel().astype(int).tolist(),
    }
    if support := problem.support:
        table |= {
            name: getattr(support, name).tolist()
            for name in ("units", "clusters", "raw_mean", "largest_share")
        }
    pairs = zip(table["cell"], table["option"], strict=True)
    names = [f"{cell}: {option}" if cell else option for cell, option in pairs]
    if len(names) > MAX_CORRELATED:  # independent, and too many for a square
        covariance = files.csv_text(
            {"label": names, "variance": (estimates.std_errors**2).tolist()}
        )
    else:
        rows = zip(names, estimates.dense_covariance().tolist(), strict=True)
        covariance = files.csv_rows([["label", *names], *([name, *row] for name, row in rows)])
    files.write_all(
        {
            folder / "estimates.json": files.json_text(record),
            folder / "estimates.csv": files.csv_text(table),
            folder / "covariance.csv": covariance,
        }
    )
