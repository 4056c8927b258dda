"""What the workflow checks before it starts."""

import re
from pathlib import Path

from polece.errors import InputError, not_found
from polece.files import Json
from polece.replication.schemas import check_against, checked_study
from polece.replication.study import STUDIES, Study, study_files


def check_setup(config: Json) -> dict[str, Study]:
    check_against("config.schema.yaml", config, "the configuration")
    rules = "".join(
        path.read_text("utf-8")
        for path in [Path("Snakefile"), *Path("workflow/rules").glob("*.smk")]
    )
    taken = {*re.findall(r"^rule (\w+):", rules, re.MULTILINE), *config["groups"], "provenance"}
    studies = {}
    for name, path in study_files().items():
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in taken:
            raise InputError(
                f"rename {path}: a study's name is a letter followed by letters, digits or "
                "underscores, and is not that of another target or rule"
            )
        studies[name] = checked_study(path)
    exhibits = [item["studies"] for item in (config["tables"] | config["figures"]).values()]
    for name in (name for names in (*exhibits, *config["groups"].values()) for name in names):
        if name not in studies:
            raise not_found("study", name, studies, str(STUDIES))
    return studies
