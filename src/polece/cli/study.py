"""`polece run`: one study through the workflow's own steps, without Snakemake or a checkout."""

import os
from argparse import Namespace
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from polece import defaults, files
from polece.errors import InputError
from polece.exhibits.summary import summary
from polece.replication import sources
from polece.replication.closing import source_in_words
from polece.replication.panels import panel_of
from polece.replication.schemas import checked_study
from polece.replication.study import Study
from polece.steps import (
    critical_value,
    frontier,
    ingest,
    restore,
    score,
    select,
    simulate,
    study_exhibits,
    tree,
)


def run_study(args: Namespace) -> str:
    path, out = (Path(name).expanduser().absolute() for name in (args.file, args.out))
    study = checked_study(path)
    with TemporaryDirectory() as scratch, chdir(_project(study, path)):
        folder = Path(scratch)
        _steps(study, path, folder, args.alpha, args.seed)
        source = source_in_words(files.read_json(folder / "estimates.json"))
        text = f"{summary(panel_of(study, folder))}\n\nComputed {source}.\n"
        contents = {out / each.name: each.read_bytes() for each in sorted(folder.iterdir())}
        read = [_data(study), Path(study.analysis.get("covariance", path)).expanduser()]
        files.check_spared(contents, filter(None, read))
    files.write_all(contents)
    return text


def _data(study: Study) -> Path | None:
    """A raw file may also lie in the project's folder itself."""
    found = sources.locate(study, sources.raw_folder()) or Path(study.data["file"])
    return found if found.exists() else None


def _project(study: Study, path: Path) -> Path:
    """The folder that paths start from: the study's project, the present one, or the study's."""
    in_project = [path.parents[2]] if path.parent.parts[-2:] == ("config", "studies") else []
    if raw := os.environ.get("POLECE_RAW_DIR"):
        os.environ["POLECE_RAW_DIR"] = str(Path(raw).expanduser().absolute())
    folders = [*in_project, Path.cwd(), path.parent]
    for folder in folders:
        with chdir(folder):
            if _data(study):
                return folder
    return folders[0]


def _steps(study: Study, path: Path, folder: Path, alpha: float, seed: int) -> None:
    sample, record = folder / "sample.csv", folder / "ingest.json"
    estimates, critical = folder / "estimates.json", folder / "critical_value.json"
    archive, data = Path(f"data/archive/{study.name}.json"), _data(study)
    if data is None and "file" in study.data and archive.exists():
        restore.main(path, archive, estimates)
    elif data is None:
        raise InputError(sources.absence(study, sources.raw_folder()))
    else:
        ingest.main(path, sample, record, data)
        score.main(path, sample, record, seed, archive if archive.exists() else None)
    critical_value.main(estimates, critical, alpha, seed, "auto", 0, defaults.STUDY_TOLERANCE)
    select.main(path, estimates, critical, folder / "selection.json", folder / "policies.csv")
    frontier.main(estimates, critical, folder / "frontier.csv")
    study_exhibits.main(path, folder)
    tree.main(path, folder)
    if study.is_simulated:
        draws = study.spec.get("simulation_draws", defaults.SIMULATION_DRAWS)
        simulate.main(path, estimates, [], folder / "simulation.csv", alpha, seed, draws)
