"""Make one study's own table and frontier figure."""

from pathlib import Path

from polece.exhibits import canvas, grid
from polece.exhibits.figures import frontier_figure
from polece.exhibits.tables import choice_table
from polece.replication.panels import panel_of, save_formats
from polece.replication.study import load_study


def main(study: Path, folder: Path) -> None:
    panel = panel_of(load_study(study), folder, frontier=True)
    save_formats(folder / "table", grid.formats(choice_table(panel.heading, [panel])))
    save_formats(folder / "frontier", canvas.formats(frontier_figure([panel])))
