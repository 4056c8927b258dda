"""Run one job's share of a large calibrated simulation."""

from pathlib import Path

from polece.common import files
from polece.common.records import record_text
from polece.core.simulation import simulate
from polece.study.stages import calibration
from polece.study.stored import load_problem
from polece.study.study import load_study
from replication.formats import SimulationPart
from replication.jobs import run


def main(
    study: Path, estimates: Path, alpha: float, seed: int, start: int, stop: int, part: Path
) -> None:
    truth = calibration(load_study(study), load_problem(estimates), alpha)
    tallies = simulate(truth, range(start, stop), seed) if truth else []
    files.write(part, record_text(SimulationPart(tallies)))


run(main)
