"""Gather the simulations with rivals into one table and one figure."""

from pathlib import Path

from polece import files
from polece.exhibits import canvas, grid
from polece.exhibits.rivals import experiment_table
from polece.exhibits.rivals_figure import experiment_figure
from polece.replication.panels import by_title, save_formats


def main(rivals: list[Path], out: Path, exhibit: Path) -> None:
    rows = [row for path in rivals for row in files.read_records(path)]
    files.write(out, files.csv_text(files.columns_of(rows)))
    save_formats(exhibit, grid.formats(experiment_table(by_title(out)), "tab:comparison"))
    save_formats(exhibit, canvas.formats(experiment_figure(by_title(out))))
