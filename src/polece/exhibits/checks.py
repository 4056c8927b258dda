"""The tables of coverage and of robustness."""

from collections.abc import Mapping, Sequence

from polece.exhibits.grid import Grid, Row, Section
from polece.exhibits.panel import Panel
from polece.exhibits.tables import lettered
from polece.files import Json

_KINDS = {"placebo": "Trials with reshuffled arms", "simulated": "Simulated trials"}


def coverage_table(records: Sequence[Json]) -> Grid:
    def cells(own: list[Json]) -> list[str]:
        if own[0]["status"] != "run":
            return [own[0]["status"]]
        rates = [
            f"{100 * float(record[key]):.1f} ({100 * float(record[key + '_error']):.1f})"
            if record[key]
            else ""
            for record in own
            for key in ("covers_choice", "covers_all")
        ]
        return [f"{min(int(record['replications']) for record in own):,}", *rates]

    sections = []
    for kind, title in _KINDS.items():
        cases: dict[str, list[Json]] = {}
        for record in records:
            if record["kind"] == kind:
                cases.setdefault(record["case"], []).append(record)
        sections.append(Section(title, [Row([case, *cells(own)]) for case, own in cases.items()]))
    header = [
        "",
        "Runs",
        "Plain: choice",
        "Plain: all",
        "Small-sample: choice",
        "Small-sample: all",
    ]
    note = (
        "Percent of runs in which the bound held, with Monte Carlo errors in parentheses: for "
        "PoLeCe's choice, and for all policies at once. Plain is the paper's method."
    )
    level = 100 * (1 - float(records[0]["alpha"]))
    return Grid(f"Coverage of nominal {level:.10g}% bounds", header, lettered(sections), [note])


def _changes(policy: str, main: str) -> str:
    return "; ".join(part for part in policy.split("; ") if part not in main.split("; "))


def robustness_table(studies: Mapping[str, Sequence[Json]], panels: Mapping[str, Panel]) -> Grid:
    sections, notes = [], list[str]()
    for name, records in studies.items():
        rows = []
        for record in records:
            if record["status"] != "run":
                rows.append(Row([record["variant"], record["status"]]))
                continue
            choice = "same"
            if record["same_choice"] != "1":
                choice = f"differs [{len(notes) + 1}]"
                notes.append(
                    f"[{len(notes) + 1}] {_changes(record['policy'], records[0]['policy'])}."
                )
            numbers = (
                panels[name].number(float(record[key]), 1)
                for key in ("value", "std_error", "bound")
            )
            rows.append(Row([record["variant"], *numbers, "" if record is records[0] else choice]))
        sections.append(Section(panels[name].heading, rows))
    note = (
        "Small-sample standard errors are widened ones. An allocation counts as the same if no "
        "share moves by more than 0.05. What differs: " + (" ".join(notes) or "nothing.")
    )
    header = ["", "Value", "Standard error", "Bound", "Choice"]
    return Grid(
        "PoLeCe's choice and bound under other assumptions", header, lettered(sections), [note]
    )
