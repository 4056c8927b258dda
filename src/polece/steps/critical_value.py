"""Find the critical value of a study's policy class."""

from pathlib import Path

from polece import files
from polece.core.critical import Settings
from polece.replication.decisions import critical_record
from polece.replication.stored import load_problem


def main(
    estimates: Path, out: Path, alpha: float, seed: int, method: str, draws: int, tolerance: float
) -> None:
    settings = Settings(alpha, seed, method, draws or None, tolerance)
    files.write(out, files.json_text(critical_record(load_problem(estimates), settings)))
