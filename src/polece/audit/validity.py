"""The paper's choice and bound in each trial, beside the valid ones and how often each holds."""

from collections.abc import Mapping, Sequence

from polece.exhibits.grid import Grid, Row, Section
from polece.exhibits.panel import Panel
from polece.files import Json

_METHODS = {"plain": "Paper", "default": "Valid"}


def validity_table(panels: Mapping[str, Panel], placebos: Sequence[Json], source: str) -> Grid:
    """`source` says where the placebo rates come from."""
    rates = {(row["case"], row["method"]): row for row in placebos}
    sections = []
    for name, panel in panels.items():
        rows = []
        for method, record in {
            "plain": panel.selection,
            "default": panel.selection["valid"],
        }.items():
            choice, rate = record["rules"]["polece"], rates.get((name, method))
            held = f"{100 * float(rate['covers_choice']):.1f}%" if rate else "not run"
            numbers = (panel.number(choice[key]) for key in ("value", "bound"))
            rows.append(Row([_METHODS[method], panel.in_words(choice["policy"]), *numbers, held]))
        sections.append(Section(panel.full_heading, rows))
    note = "The last column is how often that method's bound held in a placebo test, in which the "
    note += "trial's arms were reshuffled so that the truth is known."
    if placebos:
        level, runs = 100 * (1 - float(placebos[0]["alpha"])), int(placebos[0]["replications"])
        note += f" It should be {level:.10g}% or more. The rates are from {runs:,} runs, {source}."
    header = ["Method", "PoLeCe's choice", "Value", "Bound", "Held"]
    return Grid("The paper's bounds beside valid ones", header, sections, [note], text_columns=2)
