"""Summarise the replications as coverage rates."""

from pathlib import Path

from polece import files
from polece.coverage.designs import DESIGNS
from polece.coverage.measure import summarise
from polece.exhibits import grid
from polece.exhibits.checks import coverage_table
from polece.replication.jobs import run
from polece.replication.panels import named_study, save_formats
from polece.replication.placebos import placebo_in_words


def main(parts: list[Path], placebos: list[str], alpha: float, out: Path, table: Path) -> None:
    cases = {("placebo", name): placebo_in_words(named_study(name)) for name in placebos}
    cases |= {
        ("simulated", name): " ".join(str(design.__doc__).split())
        for name, design in DESIGNS.items()
    }
    records = []
    for (kind, case), design in cases.items():
        own = [part for part in parts if part.parent.parts[-2:] == (kind, case)]
        rows = [row for part in own for row in files.read_records(part)]
        status = "run" if rows else "not run: needs the raw file"
        about = {"kind": kind, "case": case, "design": design, "alpha": alpha, "status": status}
        records += [about | summary for summary in summarise(rows)]
    files.write(out, files.csv_text(files.columns_of(records)))
    save_formats(table, grid.formats(coverage_table(files.read_records(out)), "tab:coverage"))


run(main)
