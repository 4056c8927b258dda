"""Summarise the replications as coverage rates."""

from collections import defaultdict
from pathlib import Path

from polece import files
from polece.coverage.designs import DESIGNS
from polece.coverage.generator import random_designs
from polece.coverage.measure import summarise
from polece.coverage.targeting import CASES
from polece.exhibits import grid
from polece.exhibits.checks import coverage_table
from polece.replication.panels import named_study, save_formats
from polece.replication.placebos import placebo_in_words


def main(
    parts: list[Path], placebos: list[str], alpha: float, seed: int, out: Path, table: Path
) -> None:
    cases = {("placebo", name): placebo_in_words(named_study(name)) for name in placebos}
    cases |= {
        ("simulated", name): " ".join(str(design.__doc__).split())
        for name, design in DESIGNS.items()
    }
    cases |= {("simulated", name): str(design) for name, design in random_designs(seed).items()}
    cases |= {("simulated", name): f"{scenario.about}." for name, (_, scenario) in CASES.items()}
    found = defaultdict(list)
    for part in parts:
        for row in files.read_records(part):
            found[part.parts[-3], row["case"]].append(row)
    records = []
    for (kind, case), design in cases.items():
        rows = found[kind, case]
        status = "run" if rows else "not run: needs the raw file"
        about = {"kind": kind, "case": case, "design": design, "alpha": alpha, "status": status}
        records += [about | summary for summary in summarise(rows)]
    files.write(out, files.csv_text(files.columns_of(records)))
    save_formats(table, grid.formats(coverage_table(files.read_records(out)), "tab:coverage"))
