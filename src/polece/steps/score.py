"""Estimate each option's value and their covariance, and compare them with any archive."""

from pathlib import Path

from polece import files
from polece.replication import stored
from polece.replication.analysis import solve
from polece.replication.ingest import as_ingested, load_sample
from polece.replication.study import load_study


def main(study: Path, sample: Path, record: Path, seed: int, archive: Path | None = None) -> None:
    spec, ingested = load_study(study), files.read_json(record)
    problem = solve(spec, load_sample(sample, ingested), seed)
    problem = as_ingested(problem, ingested)
    estimates = stored.record_of(spec, problem, ingested)
    if archive:
        estimates["archive_difference"] = stored.difference(problem, stored.load_problem(archive))
    stored.save(estimates, sample.parent)
