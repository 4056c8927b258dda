"""Run one job's share of a large calibrated simulation."""

from dataclasses import asdict
from pathlib import Path

from polece import files
from polece.core.simulation import simulate
from polece.replication.decisions import calibration
from polece.replication.stored import load_problem
from polece.replication.study import load_study


def main(
    study: Path, estimates: Path, out: Path, alpha: float, seed: int, start: int, stop: int
) -> None:
    truth = calibration(load_study(study), load_problem(estimates), alpha)
    tallies = simulate(truth, range(start, stop), seed) if truth else []
    files.write(out, files.json_text({"tallies": [asdict(tally) for tally in tallies]}))
