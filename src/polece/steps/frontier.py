"""Trace the efficient decision frontier."""

from pathlib import Path

from polece import files
from polece.replication.decisions import load_decision


def main(estimates: Path, critical: Path, out: Path) -> None:
    files.write(out, files.csv_text(load_decision(estimates, critical).frontier_table()))
