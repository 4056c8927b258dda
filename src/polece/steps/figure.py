"""Make one of the paper's figures."""

from pathlib import Path

from polece.exhibits import canvas
from polece.exhibits.figures import frontier_figure
from polece.replication.panels import load_panel, save_formats


def main(studies: list[str], out: Path) -> None:
    panels = [load_panel(name, frontier=True) for name in studies]
    save_formats(out, canvas.formats(frontier_figure(panels)))
