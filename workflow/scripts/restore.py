"""Start a study from its archived estimates, because its raw file is absent."""

from pathlib import Path

from polece.common import files
from polece.study.stored import estimate_files, restored
from polece.study.study import load_study
from replication.jobs import run


def main(study: Path, archive: Path, estimates: list[Path]) -> None:
    contents = estimate_files(restored(load_study(study), archive))
    files.write_all({path: contents[path.name] for path in estimates})


run(main)
