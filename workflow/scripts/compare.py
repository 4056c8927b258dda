"""Set each printed entry and each statement of the text beside ours, and give a verdict."""

from pathlib import Path

from msgspec import structs

from polece.common import files
from polece.common.records import load_rows, record_text, rows_text
from replication.audit.compare import audit
from replication.audit.formats import AuditRow, Entry, ProseRow, Reference, load_paper
from replication.audit.prose import audit_prose, tally
from replication.jobs import run


def main(
    studies: list[str],
    published: Path,
    paper: Path,
    references: Path,
    table: Path,
    prose: Path,
    summary: Path,
) -> None:
    entries, known = load_rows(published, Entry), load_rows(references, Reference)
    rows, outcome = audit(entries, load_paper(paper), known)
    statements = audit_prose(studies) if outcome.applies else []
    outcome = structs.replace(outcome, prose=tally(statements) if statements else {})
    files.write_all(
        {
            table: rows_text(AuditRow, rows),
            prose: rows_text(ProseRow, statements),
            summary: record_text(outcome),
        }
    )


run(main)
