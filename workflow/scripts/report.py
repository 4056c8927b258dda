"""Write the referee's page."""

from pathlib import Path

from polece.common import files
from replication.audit.formats import load_paper
from replication.audit.report import render
from replication.jobs import run


def main(paper: Path, placebos: Path, results: list[Path], page: Path) -> None:
    files.write(page, render(load_paper(paper), placebos, results))


run(main)
