"""Trace the efficient decision frontier."""

from pathlib import Path

from polece.common import files
from polece.common.records import rows_text
from polece.policies.tables import FrontierPoint
from polece.study.stages import load_decision
from replication.jobs import run


def main(estimates: Path, critical: Path, frontier: Path) -> None:
    files.write(frontier, rows_text(FrontierPoint, load_decision(estimates, critical).frontier()))


run(main)
