"""Rewrite the archived estimates from those that this run computed from the raw files."""

from pathlib import Path

from polece import files
from polece.errors import InputError
from polece.replication.provenance import Ledger, altered_in_words
from polece.replication.stored import read_record


def main(estimates: list[Path], folder: Path) -> None:
    if edited := Ledger.read().edited(estimates):
        raise InputError(altered_in_words(edited))
    records = [read_record(path) for path in estimates]
    for record in records:
        if record["source"] != "raw":
            raise InputError(f"the archive needs {record['provenance']['file']} in the raw folder")
        record.pop("archive_difference", None)
    files.write_all(
        {folder / f"{record['study']}.json": files.json_text(record) for record in records}
    )
