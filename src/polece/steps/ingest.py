"""Verify a study's data file and make its analysis sample."""

from pathlib import Path

from polece import files
from polece.errors import InputError
from polece.replication import sources
from polece.replication.ingest import ingest
from polece.replication.study import load_study


def main(study: Path, sample: Path, record: Path, data: Path | None = None) -> None:
    spec = load_study(study)
    if data is None:
        raise InputError(sources.absence(spec, sources.raw_folder()))
    columns, steps = ingest(spec, data)
    files.write_all({sample: files.csv_text(columns), record: files.json_text(steps)})
