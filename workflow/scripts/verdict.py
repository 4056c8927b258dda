"""Fail the run if an entry differs from the paper with no recorded explanation."""

from pathlib import Path

from polece import files
from polece.audit.verdicts import verdict_line
from polece.errors import PoleceError
from polece.replication.jobs import run


def main(summary: Path, out: Path) -> None:
    record = files.read_json(summary)
    if record["unexplained"]:
        raise PoleceError(f"{verdict_line(record)} See results/report.html.")
    files.write(out, verdict_line(record) + "\n")


run(main)
