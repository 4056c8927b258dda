"""Check every file against the manifest, and compute nothing."""

from pathlib import Path

from polece.common.records import load
from polece.errors import InputError, PoleceError, counted
from replication.audit.manifest import Manifest, differences
from replication.jobs import run


def main(manifest: Path, raw: list[Path]) -> str:
    if not manifest.exists():
        raise InputError(f"there is no {manifest}; run `snakemake --cores 8` first")
    record = load(manifest, Manifest)
    if found := list(differences(record, raw)):
        raise PoleceError("\n  ".join(["the results are not those of the manifest:", *found]))
    outputs = counted(len(record.outputs), "output")
    return (
        f"All {outputs}, and the code and data that are here, agree with {manifest}.\n"
        + "".join(
            f"{name} is from other settings, code or data, and the report leaves it out.\n"
            for name in record.stale
        )
    )


run(main)
