"""The table of choices, and the table of simulations."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase

from polece.exhibits.grid import Grid, Row, Section
from polece.exhibits.panel import RULES, Panel, fixed
from polece.files import Json

SIMULATED = {
    "mean_regret_pct": "Mean regret",
    "median_regret_pct": "Median regret",
    "p95_regret_pct": "95th pct. regret",
    "mean_bound_pct": "Mean bound",
}


def lettered(sections: Sequence[Section]) -> list[Section]:
    return [
        Section(f"Panel {letter}: {section.title}", section.rows)
        for letter, section in zip(ascii_uppercase, sections, strict=False)
    ]


def value_rows(panel: Panel, names: Sequence[str]) -> list[Row]:
    labels = {
        "value": "Gain over control" if panel.selection["gain"] else "Estimated value",
        **({"design_std_error": "Standard error"} if panel.widening else {}),
        "std_error": panel.risk_name,
        "bound": f"{panel.level} {panel.side} bound",
    }
    choices = panel.choices

    def cell(name: str, key: str) -> str:
        extra = key.endswith("std_error") and panel.digits is not None
        return panel.number(choices[name][key], extra) if name in choices else ""

    return [Row([label, *(cell(name, key) for name in names)]) for key, label in labels.items()]


def policy_rows(panel: Panel, names: Sequence[str]) -> list[Row]:
    return list(map(Row, panel.kind.rows(panel, names)))


def _menu_sections(panels: Sequence[Panel]) -> tuple[list[str], list[Section]]:
    """A row for each rule, so that its policy's name has a column of its own."""
    sections = []
    for panel in panels:
        labels, *columns = zip(
            *(row.cells for row in value_rows(panel, list(panel.choices))), strict=True
        )
        named = zip(panel.choices.items(), columns, strict=True)
        rows = [Row([rule, choice["policy"], *numbers]) for (rule, choice), numbers in named]
        sections.append(Section(panel.heading, rows))
    return ["", "Policy", *labels], sections


def choice_table(caption: str, panels: Sequence[Panel]) -> Grid:
    names = list(dict.fromkeys(name for panel in panels for name in panel.choices))
    sections = [Section(panel.heading, value_rows(panel, names)) for panel in panels]
    for panel in panels:
        title = panel.kind.title + (f" ({panel.heading})" if panels[1:] else "")
        sections.append(Section(title, policy_rows(panel, names)))
    values = " and ".join(f"{panel.selection['critical_value']:.3f}" for panel in panels)
    notes = [
        "EWM takes the best estimate and PoLeCe the best bound. Bounds hold for all policies at "
        f"once, with {'critical values' if panels[1:] else 'a critical value'} of {values}.",
        *dict.fromkeys(panel.widening for panel in panels if panel.widening),
        *dict.fromkeys(note for panel in panels for note in panel.notes),
    ]
    rows = {tuple(row.cells[0] for row in value_rows(panel, ())) for panel in panels}
    if len(rows) == 1 and all(panel.kind.one_line for panel in panels):
        header, sections = _menu_sections(panels)
        return Grid(caption, header, lettered(sections) if panels[1:] else sections, notes, 2)
    return Grid(caption, ["", *names], lettered(sections), notes)


def simulation_table(caption: str, studies: Mapping[str, Sequence[Json]]) -> Grid:
    """`studies` maps a heading to the rows of its simulation file."""
    sections = []
    for heading, records in studies.items():
        found = [[float(record[key] or "nan") for key in SIMULATED] for record in records]
        *regrets, bounds = zip(*found, strict=True)
        best = [fixed(value, 2) for value in (*map(min, regrets), max(bounds))]
        rows = []
        for record, values in zip(records, found, strict=True):
            cells = [fixed(value, 2) for value in values]
            bold = frozenset(at + 1 for at, cell in enumerate(cells) if cell == best[at])
            rows.append(Row([RULES.get(record["rule"]) or record["rule"], *cells], bold))
        sections.append(Section(heading, rows))
    draws = int(next(iter(studies.values()))[0]["draws"])
    note = (
        f"Simulated: {draws:,} independent normal draws around each policy's estimate, with its "
        "standard error taken as known. Regret is the best value less the chosen policy's, and "
        "the bound is the chosen policy's less the best value; both are in percent of the best "
        "value. The best entry of each column is in bold."
    )
    return Grid(caption, ["Rule", *SIMULATED.values()], lettered(sections), [note])
