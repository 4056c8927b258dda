"""The estimates file, which is also the format of the archive: a problem and its provenance."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from polece import files
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits
from polece.defaults import MAX_CORRELATED
from polece.errors import InputError
from polece.files import Json
from polece.guarantee.margins import Allowance, Guarantee
from polece.guarantee.sandwich import Sandwich
from polece.guarantee.tails import Tails
from polece.problem import Problem, ScoredRows, Support
from polece.replication.migration import with_guarantee
from polece.replication.study import Study

FORMAT = 1
_PARTS: dict[str, Any] = {
    "estimates": Estimates,
    "limits": ShareLimits,
    "support": Support,
    "guarantee": Guarantee,
    "sandwich": Sandwich,
    "tails": Tails,
    "valid": Problem,
    "rows": ScoredRows,
}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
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
    problem: Problem = _built(Problem, record["problem"])
    block = record["problem"].get("resampling")
    return with_guarantee(problem, block) if block else problem


def _built(kind: Any, stored: Json) -> Any:
    """Lists are a problem's tuples, and its parts' arrays."""

    def part(name: str, item: Any) -> Any:
        if name == "allowances":
            return tuple(_built(Allowance, each) for each in item)
        if isinstance(item, dict) and name in _PARTS:
            return _built(_PARTS[name], item)
        if isinstance(item, list) and name != "features":
            return tuple(item) if kind is Problem else np.array(item)
        return item

    names = [item.name for item in fields(kind) if item.name in stored]
    given = {name: part(name, stored[name]) for name in names}
    if kind is ShareLimits:  # JSON does not keep the width of a matrix without rows
        given["groups"] = given["groups"].reshape(-1, len(given["lower"]))
    return kind(**given)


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
    problem, settings = record["problem"], study.analysis
    plain = settings.get("plain") and not settings.get("small_sample")
    if not plain and problem.get("valid"):
        record = record | {"problem": problem["valid"]}
    other_method = plain and problem.get("guarantee")
    if other_method or record["provenance"]["specification"] != study.fingerprint:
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
