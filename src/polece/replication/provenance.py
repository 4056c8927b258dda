"""What made each result. Staleness and hand edits are told from content, never from times.

Each job leaves a receipt with the digests of its code, its inputs and its outputs.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from polece import files
from polece.files import Json
from polece.replication.dependencies import PACKAGE, library_files

RECEIPTS = Path("results/provenance")
STAMPS = Path(".snakemake/jobs")
CHECKS = "results/coverage.csv", "results/robustness.csv", "results/comparison.csv"
_SHOW_CHECKS = "report", "manifest"  # steps that take in the checks that happen to have been run


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(name: str | Path) -> str | None:
    return sha256(Path(name)) if Path(name).is_file() else None


def _of(record: object) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()


def code_files(step: str) -> list[Path]:
    script = PACKAGE / "steps" / f"{step}.py"
    return [script, *library_files(script)] if script.is_file() else []


@cache
def code_digest(step: str) -> str:
    return _of(list(map(sha256, code_files(step))))


@dataclass(frozen=True)
class Ledger:
    """The receipts, by the name of each output."""

    receipts: dict[str, Json]

    @classmethod
    def read(cls) -> "Ledger":
        receipts: dict[str, Json] = {}
        for path in sorted(RECEIPTS.rglob("*.json")):
            with suppress(FileNotFoundError):  # another job has just replaced it
                receipt = json.loads(path.read_bytes())
                receipts |= dict.fromkeys(receipt["outputs"], receipt)
        return cls(receipts)

    def edited(self, names: Iterable[str | Path]) -> list[str]:
        """The files, among these and all that they came from, that no job wrote as they are."""
        found = set()
        for name in (Path(each).as_posix() for each in names):
            if (receipt := self.receipts.get(name)) and (now := digest(name)):
                found |= {*receipt["altered"], *[name] * (now != receipt["outputs"][name])}
        return sorted(found)

    def is_current(self, name: str) -> bool:
        """Whether the present code and data would lead to this file, as far as receipts tell."""
        waiting, seen = [name], set()
        while waiting:
            if (receipt := self.receipts.get(waiting.pop())) and receipt["job"] not in seen:
                if changes(receipt):
                    return False
                seen.add(receipt["job"])
                waiting += receipt["inputs"]
        return bool(seen)


def _checks() -> str:
    ledger = Ledger.read()
    return _of([(digest(name), ledger.is_current(name)) for name in CHECKS])


def changes(receipt: Json) -> dict[str, str | None]:
    """The present digest of whatever differs from what the job read."""
    now = {name: digest(name) for name in receipt["inputs"]}
    now |= {"code": code_digest(Path(receipt["job"]).parts[0])}
    now |= {"checks": _checks()} if "checks" in receipt else {}
    before = receipt | receipt["inputs"]
    return {name: found for name, found in now.items() if found != before[name]}


def stamp(step: str, *wildcards: str) -> Path:
    """An input for the job that changes when it is stale, which is how Snakemake is told."""
    job = Path(step, "-".join(wildcards) or "all")
    # Snakemake lists a folder just once, and would miss a stamp made later in a shared one.
    path, receipt = STAMPS / job / "stamp", RECEIPTS / f"{job}.json"
    changed = changes(files.read_json(receipt)) if receipt.exists() else {"receipt": None}
    if changed or not path.exists():
        # Each spell of staleness must differ from the one that the last run answered.
        files.write(path, _of([changed, digest(receipt), digest(path)]))
    return path


@contextmanager
def recording(job: Path, reads: Sequence[str], writes: Sequence[str]) -> Iterator[None]:
    step = job.parts[0]
    # A raw file's place differs by machine, and a split into parts changes no result.
    outside = [name for name in reads if Path(name).is_absolute() or name.startswith("..")]
    listed = [name for name in reads if name not in outside and "/parts/" not in name]
    listed = [name for name in listed if name not in CHECKS]  # read whether asked for or not
    receipt = {
        "job": job.as_posix(),
        "code": code_digest(step),
        "inputs": {name: digest(name) for name in listed},
        "outside": {Path(name).name: digest(name) for name in outside},
        "altered": Ledger.read().edited(reads),
    }
    receipt |= {"checks": _checks()} if step in _SHOW_CHECKS else {}
    yield
    if not writes:
        return
    if earlier := Ledger.read().receipts.get(writes[0]):  # perhaps another rule's
        (RECEIPTS / f"{earlier['job']}.json").unlink(missing_ok=True)
    receipt["outputs"] = {name: digest(name) for name in writes}
    files.write(RECEIPTS / f"{job}.json", files.json_text(receipt))


def altered_in_words(edited: Sequence[str]) -> str:
    return (
        f"ALTERED: {', '.join(edited)} {'were' if edited[1:] else 'was'} edited by hand, so what "
        "follows from it is not what the code and data give. Delete it and run again to undo that."
    )
