"""Verify a study's data file and make its analysis sample."""

from pathlib import Path

from polece import files
from polece.replication.ingest import ingest
from polece.replication.jobs import run
from polece.replication.study import load_study


def main(study: Path, data: Path, sample: Path, record: Path) -> None:
    columns, steps = ingest(load_study(study), data)
    files.write_all({sample: files.csv_text(columns), record: files.json_text(steps)})


run(main)
