"""Rewrite the archived estimates from those that this run computed from the raw files."""

from pathlib import Path

from msgspec import UNSET, structs

from polece.common import files
from polece.common.records import load, record_text
from polece.errors import InputError
from polece.study.stored import StoredEstimates
from replication.jobs import run
from replication.receipts import Ledger, altered_in_words


def main(estimates: list[Path], folder: Path) -> None:
    if edited := Ledger.read().edited(estimates):
        raise InputError(altered_in_words(edited))
    contents = {}
    for stored in (load(path, StoredEstimates) for path in estimates):
        if stored.source != "raw":
            raise InputError(
                f"the archive needs {stored.provenance.file} in the raw folder"
                "; run `snakemake download --cores 1`"
            )
        archived = structs.replace(stored, archive_difference=UNSET)
        contents[folder / f"{stored.study}.json"] = record_text(archived)
    files.write_all(contents)


run(main)
