"""The files that show a decision: its records, its table and its figures."""

from collections.abc import Mapping

from polece.common import files
from polece.common.files import Contents
from polece.common.records import record_text, rows_text
from polece.policies.tables import FrontierPoint
from polece.report import canvas, grid
from polece.report.figures import frontier_figure
from polece.report.panel import Panel
from polece.report.rivals import comparison_table
from polece.report.rivals_figure import comparison_figure
from polece.report.tree_figure import tree_figure


def named(stem: str, formats: Mapping[str, str | bytes]) -> Contents:
    return {stem + suffix: content for suffix, content in formats.items()}


def record_files(panel: Panel) -> Contents:
    assert panel.policies
    return {
        "selection.json": record_text(panel.selection),
        "policies.csv": files.csv_text(panel.policies.columns()),
        "frontier.csv": rows_text(FrontierPoint, panel.frontier),
    }


def figure_files(panel: Panel) -> Contents:
    contents = named("frontier", canvas.formats(frontier_figure([panel])))
    if tree := tree_figure(panel):
        contents |= named("tree", canvas.formats(tree))
    if panel.selection.comparison:
        contents |= named("comparison", grid.formats(comparison_table(panel)))
        contents |= named("comparison", canvas.formats(comparison_figure(panel)))
    return contents
