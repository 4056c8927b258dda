"""The referee's page: one HTML file that needs nothing else to open."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from polece.common.records import load, load_rows
from polece.policies.selection import RULE_NAMES
from polece.report.grid import Grid, typeset
from polece.report.page import templates
from polece.report.panel import Panel, fixed
from polece.report.tables import choice_table
from polece.study.format import StudyFile
from polece.study.stored import Origin, StoredEstimates
from replication.audit.formats import AuditRow, AuditSummary, Paper, ProseRow
from replication.audit.manifest import current_checks
from replication.audit.prose import READING
from replication.audit.specification import specification_in_words
from replication.audit.validity import validity_table
from replication.audit.verdicts import UNEXPLAINED, prose_line, verdict_line
from replication.closing import source_in_words
from replication.exhibits.checks import coverage_table
from replication.exhibits.simulations import SIMULATED, experiment_table
from replication.formats import ArchivedPlacebo, CoverageRow, ExperimentRow, VariantRow
from replication.receipts import CHECKS, Ledger, altered_in_words
from replication.results import RESULTS, by_title, load_panel, named_study, robustness_grid

_STAGES = {
    "ingest.json": "rows kept",
    "sample.csv": "analysis sample",
    "estimates.csv": "estimates",
    "covariance.csv": "their covariance",
    "critical_value.json": "critical value",
    "selection.json": "choices",
    "policies.csv": "every policy's bound",
    "frontier.csv": "frontier",
    "simulation.csv": "simulation",
}


def _image(path: Path) -> str | None:
    if not path.exists():
        return None
    return "data:image/png;base64," + b64encode(path.read_bytes()).decode()


@dataclass(frozen=True)
class Shown:
    """An audited entry, as the page words it."""

    row: AuditRow

    @property
    def entry(self) -> str:
        row = self.row
        quantity = SIMULATED[row.quantity] + ", %" if row.quantity in SIMULATED else row.quantity
        return f"{RULE_NAMES[row.rule]} {quantity.lower()} {row.item}".strip()

    @property
    def ours(self) -> str:
        """Our number, with two more digits than the paper's."""
        row, ours = self.row, self.row.reproduced
        if ours is None or row.quantity == "policy":
            return str(ours or "")
        digits = max(len(row.printed.partition(".")[2]) + 2, 4 * (row.quantity == "share"))
        return typeset(fixed(float(ours), digits))


@dataclass(frozen=True)
class _Section:
    """One study's part of the page."""

    name: str
    file: StudyFile
    panel: Panel
    source: str
    provenance: Origin
    specification: list[str]
    table: Grid
    rows: list[Shown]
    figure: str | None
    links: dict[str, str]

    @property
    def application(self) -> str:
        return self.panel.application or self.panel.heading


def _section(name: str, rows: list[AuditRow], ledger: Ledger) -> _Section:
    study, folder, panel = named_study(name), RESULTS / name, load_panel(name)
    estimates = load(folder / "estimates.json", StoredEstimates)
    # A sample left by an earlier run from raw data played no part in an archived one.
    skipped = ("ingest.json", "sample.csv") if estimates.source == "archived" else ()
    used = [file for file in _STAGES if file not in skipped]
    return _Section(
        name=name,
        file=study.file,
        panel=panel,
        source=source_in_words(estimates, ledger.edited(folder / file for file in used)),
        provenance=estimates.provenance,
        specification=specification_in_words(study.options),
        table=choice_table("Our table", [panel]),
        rows=[Shown(row) for row in rows if row.study == name],
        figure=_image(folder / "frontier.png"),
        links={file: _STAGES[file] for file in used if (folder / file).exists()},
    )


def _validity(names: Iterable[str], measured: list[CoverageRow], archive: Path) -> Grid | None:
    panels = {name: load_panel(name) for name in names}
    panels = {name: panel for name, panel in panels.items() if panel.selection.valid}
    own = [row for row in measured if row.case in panels and row.kind == "placebo"]
    if own and all(row.status == "run" for row in own):
        return validity_table(panels, own, "measured here by snakemake coverage")
    archived = [
        row
        for row in load_rows(archive, ArchivedPlacebo)
        if row.case in panels and row.specification == named_study(row.case).fingerprint
    ]
    source = "archived with the package and not measured in this run"
    return validity_table(panels, archived, source) if panels else None


def render(paper: Paper, placebos: Path, results: Sequence[Path]) -> str:
    summary = load(RESULTS / "audit.json", AuditSummary)
    rows = load_rows(RESULTS / "audit.csv", AuditRow)
    ledger, (coverage, robustness, comparison) = Ledger.read(), CHECKS
    current = current_checks(ledger, summary.alpha)
    measured = load_rows(coverage, CoverageRow) if coverage in current else []
    edited = ledger.edited([*results, *current])
    return (
        templates(Path(__file__).parent)
        .get_template("report.html.jinja")
        .render(
            paper=paper,
            summary=summary,
            verdict=verdict_line(summary),
            prose=load_rows(RESULTS / "prose.csv", ProseRow),
            prose_line=prose_line(summary),
            prose_reading=READING,
            rules=RULE_NAMES,
            unexplained=[Shown(row) for row in rows if row.reason.startswith(UNEXPLAINED)],
            studies={name: _section(name, rows, ledger) for name in summary.sources},
            altered=altered_in_words(edited) if edited else None,
            validity=_validity(summary.sources, measured, placebos),
            stale=[
                Path(name).stem for name in CHECKS if Path(name).exists() and name not in current
            ],
            coverage=coverage_table(measured) if measured else None,
            robustness=robustness_grid(load_rows(robustness, VariantRow))
            if robustness in current
            else None,
            robustness_figure=_image(Path("paper_figures/robustness.png")),
            comparison=experiment_table(by_title(load_rows(comparison, ExperimentRow)))
            if comparison in current
            else None,
            comparison_figure=_image(Path("paper_figures/comparison.png")),
            typeset=typeset,
        )
    )
