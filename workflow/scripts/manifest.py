"""Record the commit, versions, settings and checksums of a run."""

from pathlib import Path

from polece.common import files
from polece.common.records import checked, record_text
from replication.audit.manifest import RunSettings, manifest
from replication.jobs import run


def main(
    commit: str,
    settings: object,
    inputs: list[Path],
    raw: list[Path],
    outputs: list[Path],
    record: Path,
) -> None:
    used = checked(settings, RunSettings, "the configuration")
    files.write(record, record_text(manifest(commit, used, inputs, raw, outputs)))


run(main)
