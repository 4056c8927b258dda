"""What the workflow checks before it starts, and what it says when it ends."""

import re
from collections.abc import Sequence
from pathlib import Path

from polece.errors import InputError, not_found
from polece.files import Json, read_json
from polece.replication.study import STUDIES, Study, check_against, load_study, study_files

SCHEMAS = Path("workflow/schemas")
AGREEMENT = 1e-6
"""Estimates agree with the archive if no gap exceeds this many standard errors."""


def check_setup(config: Json) -> dict[str, Study]:
    check_against(SCHEMAS / "config.yaml", config, "the configuration")
    rules = "".join(
        path.read_text("utf-8")
        for path in [Path("Snakefile"), *Path("workflow/rules").glob("*.smk")]
    )
    taken = {*re.findall(r"^rule (\w+):", rules, re.MULTILINE), *config["groups"]}
    studies = {}
    for name, path in study_files().items():
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in taken:
            raise InputError(
                f"rename {path}: a study's name is a letter followed by letters, digits or "
                "underscores, and is not that of another target or rule"
            )
        studies[name] = study = load_study(path)
        check_against(SCHEMAS / "study.yaml", study.spec, path)
        for variant, changes in study.variants.items():
            check_against(
                SCHEMAS / "study.yaml", study.changed(changes).spec, f"{path} ({variant})"
            )
    exhibits = [item["studies"] for item in (config["tables"] | config["figures"]).values()]
    for name in (name for names in (*exhibits, *config["groups"].values()) for name in names):
        if name not in studies:
            raise not_found("study", name, studies, str(STUDIES))
    return studies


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
