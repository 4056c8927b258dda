"""Run one study's calibrated simulation with PoLeCe's rivals."""

from pathlib import Path

from polece.common import files
from polece.common.records import rows_text
from polece.errors import InputError
from polece.study.stages import calibration
from polece.study.stored import load_problem
from polece.study.study import load_study
from replication.formats import ExperimentRow
from replication.jobs import run
from replication.rivals import experiment

MOST_DRAWS = 20_000  # each one fits a prior


def main(study: Path, estimates: Path, alpha: float, seed: int, draws: int, rivals: Path) -> None:
    truth = calibration(spec := load_study(study), load_problem(estimates), alpha)
    if truth is None or alpha >= 0.5:
        raise InputError("the comparison needs policies that can be listed, and alpha below 0.5")
    rows = experiment(spec.name, truth, min(draws, MOST_DRAWS), seed)
    files.write(rivals, rows_text(ExperimentRow, rows))


run(main)
