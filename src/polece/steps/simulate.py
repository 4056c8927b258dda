"""Summarise a calibrated simulation: from its parts if it was split, or else run here."""

from pathlib import Path

from polece import files
from polece.core.simulation import Tally, simulate, summarise
from polece.replication.decisions import calibration
from polece.replication.stored import load_problem
from polece.replication.study import load_study


def main(
    study: Path, estimates: Path, parts: list[Path], out: Path, alpha: float, seed: int, draws: int
) -> None:
    truth = calibration(load_study(study), load_problem(estimates), alpha)
    tallies = [Tally(**tally) for part in parts for tally in files.read_json(part)["tallies"]]
    summary = summarise(truth, tallies or simulate(truth, range(draws), seed)) if truth else {}
    rows = [{"rule": rule, **statistics} for rule, statistics in summary.items()]
    files.write(out, files.csv_text(files.columns_of(rows, ["rule"])))
