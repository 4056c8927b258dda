"""Fail the run if an entry differs from the paper with no recorded explanation."""

from pathlib import Path

from polece import files
from polece.audit.verdicts import verdict_line
from polece.errors import PoleceError
from polece.replication.provenance import altered_in_words


def main(summary: Path, manifest: Path, out: Path) -> None:
    """Results that were edited on purpose are marked, and do not fail the run."""
    record, edited = files.read_json(summary), files.read_json(manifest)["edited"]
    if (record["unexplained"] or record["faults"]) and not edited:
        raise PoleceError(f"{verdict_line(record)} See results/report.html.")
    files.write(out, f"{altered_in_words(edited)} " * bool(edited) + verdict_line(record) + "\n")
