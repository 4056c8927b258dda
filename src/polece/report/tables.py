"""The table of each rule's choice."""

from collections.abc import Sequence
from string import ascii_uppercase

from polece.report.grid import Grid, Row, Section
from polece.report.panel import Panel


def lettered(sections: Sequence[Section]) -> list[Section]:
    return [
        Section(f"Panel {letter}: {section.title}", section.rows)
        for letter, section in zip(ascii_uppercase, sections, strict=False)
    ]


def value_rows(panel: Panel, names: Sequence[str]) -> list[Row]:
    labels = {
        "value": "Gain over control" if panel.selection.gain else "Estimated value",
        **({"design_std_error": "Standard error"} if panel.widening else {}),
        "std_error": panel.risk_name,
        "bound": f"{panel.level} {panel.side} bound",
    }
    choices = panel.selection.choices

    def cell(name: str, key: str) -> str:
        extra = key.endswith("std_error") and panel.digits is not None
        return panel.number(getattr(choices[name], key), extra) if name in choices else ""

    return [Row([label, *(cell(name, key) for name in names)]) for key, label in labels.items()]


def policy_rows(panel: Panel, names: Sequence[str]) -> list[Row]:
    return list(map(Row, panel.selection.layout(panel, names)))


def _menu_sections(panels: Sequence[Panel]) -> tuple[list[str], list[Section]]:
    """Give each rule a row, so that the policies' names have a column of their own."""
    sections = []
    for panel in panels:
        labels, *columns = zip(
            *(row.cells for row in value_rows(panel, list(panel.selection.choices))), strict=True
        )
        named = zip(panel.selection.choices.items(), columns, strict=True)
        rows = [Row([rule, choice.policy, *numbers]) for (rule, choice), numbers in named]
        sections.append(Section(panel.heading, rows))
    return ["", "Policy", *labels], sections


def choice_table(caption: str, panels: Sequence[Panel]) -> Grid:
    names = list(dict.fromkeys(name for panel in panels for name in panel.selection.choices))
    sections = [Section(panel.heading, value_rows(panel, names)) for panel in panels]
    for panel in panels:
        title = panel.selection.TITLE + (f" ({panel.heading})" if panels[1:] else "")
        sections.append(Section(title, policy_rows(panel, names)))
    values = " and ".join(f"{panel.selection.critical_value:.3f}" for panel in panels)
    method = (
        "EWM takes the best estimate and PoLeCe the best bound. Bounds hold for all policies at "
        f"once, with {'critical values' if panels[1:] else 'a critical value'} of {values}."
    )
    if all(panel.selection.ONE_RULE for panel in panels):
        method = "One rule was learned and bounded by cramming. The bound holds for it alone."
    notes = [
        method,
        *dict.fromkeys(panel.widening for panel in panels if panel.widening),
        *dict.fromkeys(note for panel in panels for note in panel.display.notes),
    ]
    rows = {tuple(row.cells[0] for row in value_rows(panel, ())) for panel in panels}
    if len(rows) == 1 and all(panel.selection.ONE_LINE for panel in panels):
        header, sections = _menu_sections(panels)
        return Grid(caption, header, lettered(sections) if panels[1:] else sections, notes, 2)
    return Grid(caption, ["", *names], lettered(sections), notes)
