"""Make one study's own table and frontier figure."""

from polece.exhibits import canvas, grid
from polece.exhibits.figures import frontier_figure
from polece.exhibits.tables import choice_table
from polece.replication.jobs import run
from polece.replication.panels import RESULTS, load_panel, save_formats


def main(study: str) -> None:
    panel = load_panel(study, frontier=True)
    save_formats(RESULTS / study / "table", grid.formats(choice_table(panel.heading, [panel])))
    save_formats(RESULTS / study / "frontier", canvas.formats(frontier_figure([panel])))


run(main)
