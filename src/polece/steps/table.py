"""Make one of the paper's tables."""

from pathlib import Path

from polece import files
from polece.exhibits import grid
from polece.exhibits.tables import choice_table, simulation_table
from polece.replication.panels import RESULTS, load_panel, named_study, save_formats


def main(studies: list[str], shows: str, caption: str, out: Path) -> None:
    if shows == "simulations":
        rows = {
            named_study(name).spec["title"]: files.read_records(RESULTS / name / "simulation.csv")
            for name in studies
        }
        table = simulation_table(caption, rows)
    else:
        table = choice_table(caption, [load_panel(name) for name in studies])
    save_formats(out, grid.formats(table, label=f"tab:{out.stem}"))
