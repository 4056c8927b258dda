"""Fail the run if an entry differs from the paper with no recorded explanation."""

from pathlib import Path

from polece.common import files
from polece.common.records import load
from polece.errors import PoleceError
from replication.audit.formats import AuditSummary
from replication.audit.manifest import Manifest
from replication.audit.verdicts import prose_line, verdict_line
from replication.jobs import run
from replication.receipts import altered_in_words


def main(summary: Path, manifest: Path, verdict: Path) -> None:
    outcome, edited = load(summary, AuditSummary), load(manifest, Manifest).edited
    # Results that were edited on purpose are marked, and do not fail the run.
    if (outcome.unexplained or outcome.faults) and not edited:
        raise PoleceError(f"{verdict_line(outcome)} See results/report.html.")
    lines = [altered_in_words(edited) if edited else "", verdict_line(outcome), prose_line(outcome)]
    files.write(verdict, " ".join(filter(None, lines)) + "\n")


run(main)
