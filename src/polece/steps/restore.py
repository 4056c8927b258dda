"""Start a study from its archived estimates, because its raw file is absent."""

from pathlib import Path

from polece.replication import stored
from polece.replication.study import load_study


def main(study: Path, archive: Path, out: Path) -> None:
    stored.save(stored.restored(load_study(study), archive), out.parent)
