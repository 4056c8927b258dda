"""The paper's choice and bound in each trial, beside the valid ones and how often each holds."""

from collections.abc import Mapping, Sequence

from polece.report.grid import Grid, Row, Section
from polece.report.panel import Panel
from replication.formats import ArchivedPlacebo, CoverageRow

_METHODS = {"plain": "Paper", "default": "Valid"}


def validity_table(
    panels: Mapping[str, Panel], placebos: Sequence[CoverageRow | ArchivedPlacebo], source: str
) -> Grid:
    """Set the two methods side by side. `source` says where the placebo rates come from."""
    rates = {(row.case, row.method): row for row in placebos}
    sections = []
    for name, panel in panels.items():
        rows = []
        assert panel.selection.valid
        for method, record in {"plain": panel.selection, "default": panel.selection.valid}.items():
            choice, rate = record.rules.polece, rates.get((name, method))
            held = f"{100 * (rate.covers_choice or 0):.1f}%" if rate else "not run"
            numbers = map(panel.number, (choice.value, choice.bound))
            rows.append(Row([_METHODS[method], panel.in_words(choice.policy), *numbers, held]))
        sections.append(Section(panel.full_heading, rows))
    note = "The last column is how often that method's bound held in a placebo test, in which the "
    note += "trial's arms were reshuffled so that the truth is known."
    if placebos:
        level, runs = 100 * (1 - placebos[0].alpha), placebos[0].replications
        note += f" It should be {level:.10g}% or more. The rates are from {runs:,} runs, {source}."
    header = ["Method", "PoLeCe's choice", "Value", "Bound", "Held"]
    return Grid("The paper's bounds beside valid ones", header, sections, [note], text_columns=2)
