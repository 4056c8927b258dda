"""Summarise a calibrated simulation, from its parts if it was split into jobs."""

from pathlib import Path

from polece.common import files
from polece.common.records import load, rows_text
from polece.core.simulation import SimulationRow
from polece.study.stages import calibration, simulation_rows
from polece.study.stored import load_problem
from polece.study.study import load_study
from replication.formats import SimulationPart
from replication.jobs import run


def main(
    study: Path,
    estimates: Path,
    parts: list[Path],
    alpha: float,
    seed: int,
    draws: int,
    simulation: Path,
) -> None:
    truth = calibration(load_study(study), load_problem(estimates), alpha)
    tallies = [tally for part in parts for tally in load(part, SimulationPart).tallies]
    files.write(simulation, rows_text(SimulationRow, simulation_rows(truth, draws, seed, tallies)))


run(main)
