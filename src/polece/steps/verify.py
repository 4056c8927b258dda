"""Check every file against the manifest, and compute nothing."""

from pathlib import Path

from polece import files
from polece.audit.manifest import differences
from polece.errors import InputError, PoleceError, counted


def main(raw: list[Path]) -> None:
    if not (path := Path("results/manifest.json")).exists():
        raise InputError(f"there is no {path}; run `snakemake --cores 8` first")
    record = files.read_json(path)
    if found := list(differences(record, raw)):
        raise PoleceError("\n  ".join(["the results are not those of the manifest:", *found]))
    checked = counted(len(record["outputs"]), "output")
    print(f"All {checked}, and the code and data that are here, agree with {path}.")
    for name in record.get("stale", ()):
        print(f"{name} is from other settings, code or data, and the report leaves it out.")
