"""Make one of the paper's tables."""

from pathlib import Path

from polece.common import files
from polece.common.records import load_rows
from polece.core.simulation import SimulationRow
from polece.report import grid
from polece.report.tables import choice_table
from replication.exhibits.simulations import simulation_table
from replication.jobs import run
from replication.results import RESULTS, load_panel, named_study


def main(exhibit: str, studies: list[str], shows: str, caption: str, tex: Path) -> None:
    if shows == "simulations":
        rows = {
            named_study(name).file.title: load_rows(
                RESULTS / name / "simulation.csv", SimulationRow
            )
            for name in studies
        }
        table = simulation_table(caption, rows)
    else:
        table = choice_table(caption, [load_panel(name) for name in studies])
    files.write_formats(tex, grid.formats(table, label=f"tab:{exhibit}"))


run(main)
