"""Set each printed entry beside ours, and give a verdict."""

from pathlib import Path

from polece import files
from polece.audit.run import audit
from polece.replication.study import read_yaml


def main(published: Path, paper: Path, references: Path, table: Path, summary: Path) -> None:
    rows, record = audit(
        files.read_records(published), read_yaml(paper), files.read_records(references)
    )
    files.write_all(
        {table: files.csv_text(files.columns_of(rows)), summary: files.json_text(record)}
    )
