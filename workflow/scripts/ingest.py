"""Verify a study's data file and make its analysis sample."""

from pathlib import Path

from polece.common import files
from polece.common.records import record_text
from polece.errors import InputError
from polece.study.data import absence, raw_folder
from polece.study.ingest import ingest
from polece.study.study import load_study
from replication.jobs import run


def main(study: Path, data: Path | None, sample: Path, record: Path) -> None:
    spec = load_study(study)
    if data is None:
        raise InputError(absence(spec, raw_folder()))
    columns, steps = ingest(spec, data)
    files.write_all({sample: files.csv_text(columns), record: record_text(steps)})


run(main)
