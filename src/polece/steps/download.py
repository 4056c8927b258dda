"""Fetch and verify the raw files that are not yet in the raw folder."""

from pathlib import Path

from polece.errors import InputError
from polece.replication import sources
from polece.replication.ingest import ingest
from polece.replication.study import load_study


def main(studies: list[Path], folder: Path, mirror: str | None = None) -> None:
    faults = []
    for study in {study.data["file"]: study for study in map(load_study, studies)}.values():
        try:
            if present := sources.locate(study, folder):
                ingest(study, present)
                print(f"{present} is already there, and verified")
            else:
                print(f"{sources.download(study, folder, mirror)} is downloaded and verified")
        except InputError as error:  # the other files may still arrive
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(faults))
