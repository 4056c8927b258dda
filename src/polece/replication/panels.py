"""A study's results folder, as the exhibits see it."""

from collections.abc import Mapping
from pathlib import Path

from polece import files
from polece.exhibits.panel import Panel
from polece.replication.study import Study, load_study, study_files

RESULTS = Path("results")


def named_study(name: str) -> Study:
    return load_study(study_files()[name])


def load_panel(name: str, frontier: bool = False) -> Panel:
    study, folder = named_study(name), RESULTS / name
    display = study.spec.get("display", {})
    return Panel(
        files.read_json(folder / "selection.json"),
        files.read_columns(folder / "policies.csv"),
        files.read_columns(folder / "frontier.csv") if frontier else {},
        title=study.spec["title"],
        digits=display.get("digits"),
        short_labels=display.get("short_labels", {}),
        notes=tuple(display.get("notes", ())),
    )


def save_formats(stem: Path, contents: Mapping[str, str | bytes]) -> None:
    files.write_all({stem.with_suffix(suffix): content for suffix, content in contents.items()})
