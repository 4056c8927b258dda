"""The referee's page: one HTML file that needs nothing else to open."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from polece import files
from polece.audit.manifest import current_checks
from polece.audit.specification import in_words
from polece.audit.validity import validity_table
from polece.audit.verdicts import UNEXPLAINED, verdict_line
from polece.exhibits.checks import coverage_table
from polece.exhibits.grid import Grid, to_html, typeset
from polece.exhibits.panel import RULES, fixed
from polece.exhibits.rivals import experiment_table
from polece.exhibits.tables import SIMULATED, choice_table
from polece.files import Json
from polece.replication.closing import source_in_words
from polece.replication.panels import RESULTS, by_title, load_panel, load_robustness, named_study
from polece.replication.placebos import ARCHIVE
from polece.replication.provenance import CHECKS, Ledger, altered_in_words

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


def _shown(row: Json) -> Json:
    """Our number gets two more digits than the paper's."""
    ours = row["reproduced"]
    if ours and row["quantity"] != "policy":
        ours = fixed(
            float(ours),
            max(len(row["printed"].partition(".")[2]) + 2, 4 * (row["quantity"] == "share")),
        )
    quantity = (
        SIMULATED[row["quantity"]] + ", %" if row["quantity"] in SIMULATED else row["quantity"]
    )
    return row | {
        "ours": typeset(ours),
        "printed": typeset(row["printed"]),
        "entry": f"{RULES[row['rule']]} {quantity.lower()} {row['item']}".strip(),
    }


def _study(name: str, rows: list[Json], ledger: Ledger) -> Json:
    study, folder, panel = named_study(name), RESULTS / name, load_panel(name)
    estimates = files.read_json(folder / "estimates.json")
    # A sample left by an earlier run from raw data played no part in an archived one.
    skipped = ("ingest.json", "sample.csv") if estimates["source"] == "archived" else ()
    return {
        "name": name,
        "title": panel.full_heading,
        "outcome": panel.heading,
        "application": panel.application or panel.heading,
        "reference": study.spec.get("reference", ""),
        "inferred": study.spec.get("inferred", False),
        "source": source_in_words(
            estimates, ledger.edited(folder / file for file in _STAGES if file not in skipped)
        ),
        "provenance": estimates["provenance"],
        "specification": in_words(study),
        "table": choice_table("Our table", [panel]),
        "number": panel.number,
        "rows": [_shown(row) for row in rows if row["study"] == name],
        "figure": _image(folder / "frontier.png"),
        "warnings": panel.selection["warnings"],
        "links": {
            file: role
            for file, role in _STAGES.items()
            if (folder / file).exists() and file not in skipped
        },
    }


def _validity(names: Iterable[str], measured: list[Json]) -> Grid | None:
    panels = {name: load_panel(name) for name in names}
    panels = {name: panel for name, panel in panels.items() if "valid" in panel.selection}
    own = [row for row in measured if row["case"] in panels and row["kind"] == "placebo"]
    if own and all(row["status"] == "run" for row in own):
        return validity_table(panels, own, "measured here by snakemake coverage")
    archived = [
        row
        for row in files.read_records(ARCHIVE)
        if row["case"] in panels and row["specification"] == named_study(row["case"]).fingerprint
    ]
    source = "archived with the package and not measured in this run"
    return validity_table(panels, archived, source) if panels else None


def render(paper: Json, results: Sequence[Path]) -> str:
    summary, rows = (
        files.read_json(RESULTS / "audit.json"),
        files.read_records(RESULTS / "audit.csv"),
    )
    ledger, (coverage, robustness, comparison) = Ledger.read(), CHECKS
    current = current_checks(ledger, summary["alpha"])
    measured = files.read_records(coverage) if coverage in current else []
    edited = ledger.edited([*results, *current])
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        paper=paper,
        summary=summary,
        verdict=verdict_line(summary),
        rules=RULES,
        unexplained=[_shown(row) for row in rows if row["reason"].startswith(UNEXPLAINED)],
        studies={name: _study(name, rows, ledger) for name in summary["sources"]},
        altered=altered_in_words(edited) if edited else None,
        validity=_validity(summary["sources"], measured),
        stale=[Path(name).stem for name in CHECKS if Path(name).exists() and name not in current],
        coverage=coverage_table(measured) if measured else None,
        robustness=load_robustness(Path(robustness)) if robustness in current else None,
        robustness_figure=_image(Path("paper_figures/robustness.png")),
        comparison=experiment_table(by_title(Path(comparison))) if comparison in current else None,
        comparison_figure=_image(Path("paper_figures/comparison.png")),
        to_html=to_html,
    )
