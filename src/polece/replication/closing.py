"""What a run says of where its estimates came from."""

from collections.abc import Sequence
from pathlib import Path

from polece.files import Json, read_json

AGREEMENT = 1e-6
"""Estimates agree with the archive if no gap exceeds this many standard errors."""


def source_in_words(estimates: Json) -> str:
    file = estimates["provenance"]["file"]
    if estimates["source"] == "archived":
        return f"from archived estimates, because the raw file {file} is absent"
    if "archive_difference" not in estimates:
        return f"from the {'table' if estimates['source'] == 'table' else 'raw file'} {file}"
    gap = estimates["archive_difference"]
    if gap is not None and gap <= AGREEMENT:
        return f"from the raw file {file}; the estimates agree with the archived ones"
    size = "in their labels" if gap is None else f"by up to {gap:.2g} standard errors"
    return f"from the raw file {file}; the estimates DIFFER from the archived ones {size}"


def closing_lines(names: Sequence[str], raw_folder: Path, audited: bool) -> str:
    records = {name: read_json(f"results/{name}/estimates.json") for name in names}
    lines = [f"{name}: {source_in_words(record)}" for name, record in records.items()]
    if any(record["source"] == "archived" for record in records.values()):
        lines.append(
            f"To start from the raw data, run `snakemake download --cores 1` or put the files "
            f"into {raw_folder} (see docs/replication.md), then run again."
        )
    if audited:
        verdict = Path("results/verdict.txt").read_text(encoding="utf-8").strip()
        lines.append(f"{verdict} See results/report.html and paper_figures/.")
    return "\n".join(lines)
