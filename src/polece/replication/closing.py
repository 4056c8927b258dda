"""What a run says of where its estimates came from."""

from collections.abc import Sequence
from pathlib import Path

from polece.files import Json, read_json
from polece.replication.provenance import Ledger, altered_in_words

AGREEMENT = 1e-6
"""Estimates agree with the archive if no gap exceeds this many standard errors."""


def source_in_words(estimates: Json, edited: Sequence[str] = ()) -> str:
    file = estimates["provenance"]["file"]
    if edited:
        return f"from ALTERED files ({', '.join(edited)})"
    if estimates["source"] == "archived":
        return f"from archived estimates, because the raw file {file} is absent"
    if "archive_difference" not in estimates:
        return f"from the {'table' if estimates['source'] == 'table' else 'raw file'} {file}"
    gap = estimates["archive_difference"]
    if gap is not None and gap <= AGREEMENT:
        return f"from the raw file {file}; the estimates agree with the archived ones"
    size = "in their labels" if gap is None else f"by up to {gap:.2g} standard errors"
    return f"from the raw file {file}; the estimates DIFFER from the archived ones {size}"


def closing_lines(outputs: Sequence[str], raw_folder: Path) -> str:
    """`outputs` are all the files that the run's targets rest on."""
    ledger, lines, archived = Ledger.read(), [], False
    for path in sorted(Path(name) for name in outputs if name.endswith("/estimates.json")):
        record = read_json(path)
        edited = ledger.edited(name for name in outputs if Path(name).parent == path.parent)
        lines.append(f"{path.parent.name}: {source_in_words(record, edited)}")
        archived |= record["source"] == "archived"
    if archived:
        lines.append(
            f"To start from the raw data, run `snakemake download --cores 1` or put the files "
            f"into {raw_folder} (see docs/replication.md), then run again."
        )
    if "results/verdict.txt" in outputs:
        verdict = Path("results/verdict.txt").read_text(encoding="utf-8").strip()
        lines.append(f"{verdict} See results/report.html and paper_figures/.")
    elif edited := ledger.edited(outputs):
        lines.append(altered_in_words(edited))
    return "".join(f"{line}\n" for line in lines)
