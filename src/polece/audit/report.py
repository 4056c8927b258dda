"""The referee's page: one HTML file that needs nothing else to open."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from polece import files
from polece.audit.specification import in_words
from polece.audit.verdicts import UNEXPLAINED, verdict_line
from polece.exhibits.checks import coverage_table
from polece.exhibits.panel import RULES, fixed
from polece.exhibits.tables import SIMULATED, choice_table
from polece.files import Json
from polece.replication.closing import source_in_words
from polece.replication.panels import RESULTS, load_panel, load_robustness, named_study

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


def _image(path: Path) -> str:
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
        "ours": ours,
        "entry": f"{RULES[row['rule']]} {quantity.lower()} {row['item']}".strip(),
    }


def _study(name: str, rows: list[Json]) -> Json:
    study, folder, panel = named_study(name), RESULTS / name, load_panel(name)
    estimates = files.read_json(folder / "estimates.json")
    # A sample left by an earlier run from raw data played no part in an archived one.
    skipped = ("ingest.json", "sample.csv") if estimates["source"] == "archived" else ()
    return {
        "name": name,
        "title": panel.heading,
        "reference": study.spec.get("reference", ""),
        "inferred": study.spec.get("inferred", False),
        "source": source_in_words(estimates),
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


def render(paper: Json) -> str:
    summary, rows = (
        files.read_json(RESULTS / "audit.json"),
        files.read_records(RESULTS / "audit.csv"),
    )
    coverage, robustness = RESULTS / "coverage.csv", RESULTS / "robustness.csv"
    figure = Path("paper_figures/robustness.png")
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
        studies={name: _study(name, rows) for name in summary["sources"]},
        coverage=coverage_table(files.read_records(coverage)) if coverage.exists() else None,
        robustness=load_robustness(robustness) if robustness.exists() else None,
        robustness_figure=_image(figure) if figure.exists() else None,
    )
