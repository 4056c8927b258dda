"""Fetch and verify the raw files that are not yet in the raw folder."""

from pathlib import Path

from polece.errors import InputError
from polece.study.data import locate
from polece.study.ingest import ingest
from polece.study.study import load_study
from replication.download import download
from replication.jobs import run


def main(studies: list[Path], folder: Path, mirror: str | None) -> str:
    done, faults = [], []
    for study in {study.data.file: study for study in map(load_study, studies)}.values():
        try:
            if present := locate(study, folder):
                ingest(study, present)
                done.append(f"{present} is already there, and verified")
            else:
                done.append(f"{download(study, folder, mirror)} is downloaded and verified")
        except InputError as error:  # the other files may still arrive
            faults.append(str(error))
    if faults:
        raise InputError("\n".join([*faults, *done]))
    return "".join(f"{line}\n" for line in done)


run(main)
