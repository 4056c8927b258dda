"""Gather every study's variants into one file, one table and one figure."""

from pathlib import Path

from polece import files
from polece.exhibits import canvas, grid
from polece.exhibits.robustness_figure import robustness_figure
from polece.replication.panels import by_title, load_robustness, save_formats


def main(variants: list[Path], out: Path, exhibit: Path) -> None:
    rows = [row for path in variants for row in files.read_records(path)]
    files.write(out, files.csv_text(files.columns_of(rows)))
    save_formats(exhibit, grid.formats(load_robustness(out), "tab:robustness"))
    save_formats(exhibit, canvas.formats(robustness_figure(by_title(out))))
