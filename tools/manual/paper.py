"""The regions of the referee's page, from a finished run in the present folder."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from polece.common.records import load, load_rows
from polece.report.grid import markdown_text, typeset
from replication.audit.formats import AuditRow, AuditSummary, ProseRow
from replication.audit.report import Shown
from replication.audit.verdicts import prose_line
from replication.formats import VariantRow
from replication.results import RESULTS, by_study, load_panel, named_study
from tools.manual.markdown import fenced, table
from tools.manual.names import TRIALS
from tools.manual.pages import Regions


def _command(kind: str, number: str, suffix: str) -> str:
    file = f"paper_figures/{kind}{number}.{suffix}"
    return fenced("sh", f"snakemake {file} --cores 8  # makes {kind.title()} {number}")


def _table(number: str) -> Iterator[str]:
    rows = [row for row in load_rows(RESULTS / "audit.csv", AuditRow) if row.table == number]
    counts = Counter(row.verdict for row in rows)
    yield Path(f"paper_figures/table{number}.md").read_text("utf-8").partition("\n")[2].strip()
    yield (
        f"**Verdict.** Of the paper's {len(rows)} entries, {counts['match']} match, "
        f"{counts['noise'] or 'none'} {'is' if counts['noise'] < 2 else 'are'} within noise and "
        f"{counts['differs'] or 'none'} {'differs' if counts['differs'] < 2 else 'differ'}."
    )
    entries = []
    for study in dict.fromkeys(row.study for row in rows):
        entries.append([f"**{named_study(study).file.title}**", "", "", ""])
        entries += [
            [markdown_text(Shown(row).entry), typeset(row.printed), Shown(row).ours, row.verdict]
            for row in rows
            if row.study == study
        ]
    yield '<details markdown="1"><summary>Every entry beside the paper\'s</summary>'
    yield table(["Entry", "The paper", "Ours", "Verdict"], entries, numbers=True)
    yield "</details>"
    yield _command("table", number, "md")


def _figure(number: str) -> Iterator[str]:
    yield f"![Figure {number}, as regenerated](images/paper_figures/figure{number}.png)"
    yield _command("figure", number, "png")


def _text() -> Iterator[str]:
    yield prose_line(load(RESULTS / "audit.json", AuditSummary)) + " These are the ones that fail."
    rows = [
        [row.where, markdown_text(row.statement), markdown_text(row.evidence)]
        for row in load_rows(RESULTS / "prose.csv", ProseRow)
        if row.verdict == "differs"
    ]
    yield table(["Where", "The paper says, in our words", "We find"], rows)


def _robustness() -> Iterator[str]:
    studies, rows = by_study(load_rows(RESULTS / "robustness.csv", VariantRow)), []
    for study, title in TRIALS.items():
        (default,) = (row for row in studies[study] if row.variant == "Default method")
        bounds = (load_panel(study).number(row.bound) for row in (studies[study][0], default))
        rows.append([title, *bounds, "the same" if default.same_choice else "another"])
    header = "Trial", "The paper's bound", "Our default bound", "Its choice"
    yield table(header, rows, numbers=True)
    yield "![PoLeCe's value and bound under each variant](images/paper_figures/robustness.png)"


EXHIBITS: Regions = {
    **{f"table {number}": partial(_table, number) for number in "123456"},
    **{f"figure {number}": partial(_figure, number) for number in "123"},
}
"""These come out the same from the archived estimates."""

REGIONS: Regions = {**EXHIBITS, "the paper's text": _text, "robustness": _robustness}
