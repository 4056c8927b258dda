"""A study's results folder, as the exhibits see it."""

from collections.abc import Mapping
from pathlib import Path

from polece import files
from polece.exhibits.checks import robustness_table
from polece.exhibits.grid import Grid
from polece.exhibits.panel import Panel
from polece.files import Json
from polece.replication.study import Study, load_study, study_files

RESULTS = Path("results")


def named_study(name: str) -> Study:
    return load_study(study_files()[name])


def load_panel(name: str, frontier: bool = False) -> Panel:
    return panel_of(named_study(name), RESULTS / name, frontier)


def panel_of(study: Study, folder: Path, frontier: bool = False) -> Panel:
    display = study.spec.get("display", {})
    return Panel(
        files.read_json(folder / "selection.json"),
        files.read_columns(folder / "policies.csv"),
        files.read_columns(folder / "frontier.csv") if frontier else {},
        title=study.spec["title"],
        digits=display.get("digits"),
        short_labels=display.get("short_labels", {}),
        cell_labels=display.get("cell_labels", {}),
        application=study.spec.get("application", ""),
        notes=tuple(display.get("notes", ())),
    )


def by_study(path: Path) -> dict[str, list[Json]]:
    studies: dict[str, list[Json]] = {}
    for record in files.read_records(path):
        studies.setdefault(record["study"], []).append(record)
    return studies


def by_title(path: Path) -> dict[str, list[Json]]:
    return {named_study(name).spec["title"]: rows for name, rows in by_study(path).items()}


def load_robustness(path: Path) -> Grid:
    studies = {name: rows for name, rows in by_study(path).items() if name in study_files()}
    return robustness_table(studies, {name: load_panel(name) for name in studies})


def save_formats(stem: Path, contents: Mapping[str, str | bytes]) -> None:
    files.write_all({stem.with_suffix(suffix): content for suffix, content in contents.items()})
