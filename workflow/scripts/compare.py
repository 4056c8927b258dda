"""Set each printed entry beside ours, and give a verdict."""

from pathlib import Path

from polece.common import files
from polece.common.records import load_rows, record_text, rows_text
from replication.audit.compare import audit
from replication.audit.formats import AuditRow, Entry, Reference, load_paper
from replication.jobs import run


def main(published: Path, paper: Path, references: Path, table: Path, summary: Path) -> None:
    entries, known = load_rows(published, Entry), load_rows(references, Reference)
    rows, outcome = audit(entries, load_paper(paper), known)
    files.write_all({table: rows_text(AuditRow, rows), summary: record_text(outcome)})


run(main)
