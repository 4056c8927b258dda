"""Estimate each option's value and their covariance, and compare them with any archive."""

from pathlib import Path

from polece.common import files
from polece.common.records import load
from polece.study.ingest import sample_table
from polece.study.scoring import score
from polece.study.stored import Ingested, estimate_files
from polece.study.study import load_study
from replication.jobs import run


def main(
    study: Path, sample: Path, record: Path, archive: Path | None, seed: int, estimates: list[Path]
) -> None:
    ingested = load(record, Ingested)
    table = sample_table(files.read_text(sample), ingested)
    contents = estimate_files(score(load_study(study), table, ingested, seed, archive))
    files.write_all({path: contents[path.name] for path in estimates})


run(main)
