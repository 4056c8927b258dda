"""Rerun one study under each of its variants."""

from pathlib import Path

from polece import files
from polece.replication.decisions import load_decision
from polece.replication.ingest import load_sample
from polece.replication.robustness import COLUMNS, variant_rows
from polece.replication.study import load_study


def main(study: Path, estimates: Path, critical: Path, sample: list[Path], out: Path) -> None:
    table = load_sample(sample[0], files.read_json(sample[1])) if sample else None
    rows = variant_rows(load_study(study), load_decision(estimates, critical), table)
    files.write(out, files.csv_text(files.columns_of(list(rows), COLUMNS)))
