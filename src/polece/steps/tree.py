"""Draw a study's tree."""

from pathlib import Path

from polece.exhibits import canvas
from polece.exhibits.figures import rule_figure
from polece.replication.panels import panel_of, save_formats
from polece.replication.study import load_study


def main(study: Path, folder: Path) -> None:
    if figure := rule_figure(panel_of(load_study(study), folder)):
        save_formats(folder / "tree", canvas.formats(figure))
