"""Record what made each result. Staleness and hand edits are told from content, not times."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated

from msgspec import structs

from polece.common import files
from polece.common.records import Record, about, load, record_text
from polece.errors import InputError
from replication.dependencies import SOURCE, library_files

RECEIPTS = Path("results/provenance")
STAMPS = Path(".snakemake/jobs")
CHECKS = "results/coverage.csv", "results/robustness.csv", "results/comparison.csv"
_SHOW_CHECKS = "report", "manifest"  # these scripts show whichever checks have been run

_Digests = dict[str, str | None]


class Receipt(Record, frozen=True, kw_only=True):
    """What one job read and wrote. Each digest is a SHA-256 checksum."""

    job: Annotated[str, about("The script's name, and the job's wildcards.")]
    code: Annotated[str, about("A digest of the script, and of the source that it imports.")]
    inputs: Annotated[_Digests, about("The digest of each file that it read.")]
    outside: Annotated[_Digests, about("The same for files outside the project.")]
    altered: Annotated[list[str], about("The files behind it that were edited by hand.")]
    checks: Annotated[str | None, about("A digest of the checks that a report took in.")] = None
    outputs: Annotated[_Digests, about("The digest of each file that it wrote.")]


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(name: str | Path) -> str | None:
    return sha256(Path(name)) if Path(name).is_file() else None


def _of(record: object) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()


def code_files(script: str) -> list[Path]:
    path = SOURCE.parent / "workflow/scripts" / f"{script}.py"
    return [path, *library_files(path)] if path.is_file() else []


@cache
def code_digest(script: str) -> str:
    return _of(list(map(sha256, code_files(script))))


@dataclass(frozen=True)
class Ledger:
    """The receipts, by the name of each output."""

    receipts: dict[str, Receipt]

    @classmethod
    def read(cls) -> "Ledger":
        receipts: dict[str, Receipt] = {}
        for path in sorted(RECEIPTS.rglob("*.json")):
            try:
                receipt = load(path, Receipt)
            except InputError:
                if path.exists():
                    raise
                continue  # another job has just replaced it
            receipts |= dict.fromkeys(receipt.outputs, receipt)
        return cls(receipts)

    def edited(self, names: Iterable[str | Path]) -> list[str]:
        """List the files, among these and all that they came from, that were edited by hand."""
        found = set()
        for name in (Path(each).as_posix() for each in names):
            if (receipt := self.receipts.get(name)) and (now := digest(name)):
                found |= {*receipt.altered, *[name] * (now != receipt.outputs[name])}
        return sorted(found)

    def is_current(self, name: str) -> bool:
        """Say whether the present code and data would lead to this file, as receipts tell."""
        waiting, seen = [name], set()
        while waiting:
            if (receipt := self.receipts.get(waiting.pop())) and receipt.job not in seen:
                if changes(receipt):
                    return False
                seen.add(receipt.job)
                waiting += receipt.inputs
        return bool(seen)


def _checks() -> str:
    ledger = Ledger.read()
    return _of([(digest(name), ledger.is_current(name)) for name in CHECKS])


def changes(receipt: Receipt) -> _Digests:
    """Return the present digest of whatever differs from what the job read."""
    before = receipt.inputs | {"code": receipt.code, "checks": receipt.checks}
    now = {name: digest(name) for name in receipt.inputs}
    now |= {"code": code_digest(Path(receipt.job).parts[0]), "checks": receipt.checks and _checks()}
    return {name: found for name, found in now.items() if found != before[name]}


def stamp(script: str, *wildcards: str) -> Path:
    """Return an input that changes whenever the job is stale, which is how Snakemake is told."""
    job = Path(script, "-".join(wildcards) or "all")
    # Snakemake lists a folder just once, and would miss a stamp made later in a shared one.
    path, receipt = STAMPS / job / "stamp", RECEIPTS / f"{job}.json"
    changed = changes(load(receipt, Receipt)) if receipt.exists() else {"receipt": None}
    if changed or not path.exists():
        # Each spell of staleness must differ from the one that the last run answered.
        files.write(path, _of([changed, digest(receipt), digest(path)]))
    return path


@contextmanager
def recording(job: Path, reads: Sequence[str], writes: Sequence[str]) -> Iterator[None]:
    """Leave a receipt for the work done inside this block."""
    script = job.parts[0]
    # A raw file's place differs by machine, and a split into parts changes no result.
    outside = [name for name in reads if Path(name).is_absolute() or name.startswith("..")]
    listed = [name for name in reads if name not in outside and "/parts/" not in name]
    listed = [name for name in listed if name not in CHECKS]  # read whether asked for or not
    receipt = Receipt(
        job=job.as_posix(),
        code=code_digest(script),
        inputs={name: digest(name) for name in listed},
        outside={Path(name).name: digest(name) for name in outside},
        altered=Ledger.read().edited(reads),
        checks=_checks() if script in _SHOW_CHECKS else None,
        outputs={},
    )
    yield
    if not writes:
        return
    if earlier := Ledger.read().receipts.get(writes[0]):  # perhaps another rule's
        (RECEIPTS / f"{earlier.job}.json").unlink(missing_ok=True)
    receipt = structs.replace(receipt, outputs={name: digest(name) for name in writes})
    files.write(RECEIPTS / f"{job}.json", record_text(receipt))


def altered_in_words(edited: Sequence[str]) -> str:
    return (
        f"ALTERED: {', '.join(edited)} {'were' if edited[1:] else 'was'} edited by hand, so what "
        "follows from it is not what the code and data give. Delete it and run again to undo that."
    )
