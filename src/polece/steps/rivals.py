"""Run one study's calibrated simulation with PoLeCe's rivals."""

from pathlib import Path

from polece import files
from polece.core.rivals import experiment
from polece.errors import InputError
from polece.replication.decisions import calibration
from polece.replication.stored import load_problem
from polece.replication.study import load_study

MOST_DRAWS = 20_000  # each one fits a prior


def main(study: Path, estimates: Path, out: Path, alpha: float, seed: int, draws: int) -> None:
    truth = calibration(spec := load_study(study), load_problem(estimates), alpha)
    if truth is None or alpha >= 0.5:
        raise InputError("the comparison needs policies that can be listed, and alpha below 0.5")
    rows = experiment(truth, min(draws, MOST_DRAWS), seed)
    about = {"study": spec.name, "alpha": alpha}
    files.write(out, files.csv_text(files.columns_of([about | row for row in rows])))
