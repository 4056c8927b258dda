"""Write the referee's page."""

from pathlib import Path

from polece import files
from polece.audit.report import render
from polece.replication.study import read_yaml


def main(paper: Path, results: list[Path], out: Path) -> None:
    files.write(out, render(read_yaml(paper), results))
