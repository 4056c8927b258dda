"""What a run was made from. It holds no time or machine path, so equal runs give equal files."""

import platform
import subprocess
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from polece import __version__, files
from polece.files import Json
from polece.replication.provenance import CHECKS, Ledger, code_files, digest, sha256

_PACKAGES = "numpy scipy pandas statsmodels cvxpy clarabel matplotlib jinja2 pyyaml snakemake"


def commit() -> str:
    """The checkout's commit, marked if tracked files were changed; "unknown" outside Git."""
    command = ["git", "describe", "--always", "--abbrev=40", "--exclude=*", "--dirty"]
    try:
        found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except OSError:
        return "unknown"
    return found.strip() if found and Path(".git").exists() else "unknown"


def current_checks(ledger: Ledger, alpha: float) -> list[str]:
    """The checks beyond the paper that were run on the present code, data and level."""

    def at_this_level(name: str) -> bool:
        first = next(row for row in files.read_records(name) if row["alpha"])
        return float(first["alpha"]) == alpha

    present = (name for name in CHECKS if Path(name).exists())
    return [name for name in present if ledger.is_current(name) and at_this_level(name)]


def manifest(
    revision: str,
    settings: Json,
    inputs: Iterable[Path],
    raw: Iterable[Path],
    outputs: Iterable[Path],
) -> Json:
    installed = {
        package.name.lower(): package.version
        for package in metadata.distributions()
        if package.name
    }
    ledger, made, stale = Ledger.read(), {path.as_posix() for path in outputs}, []
    current = current_checks(ledger, settings["alpha"])
    for check in CHECKS:
        found = [check, *map(Path.as_posix, Path("paper_figures").glob(f"{Path(check).stem}.*"))]
        made |= set(found := [name for name in found if Path(name).exists()])
        stale += [] if check in current else found
    steps = {Path(ledger.receipts[name]["job"]).parts[0] for name in made & set(ledger.receipts)}
    code = {path.resolve().relative_to(Path.cwd()) for step in steps for path in code_files(step)}
    return {
        "format": 1,
        "commit": revision.removesuffix("-dirty"),
        "uncommitted_changes": revision if revision == "unknown" else revision.endswith("-dirty"),
        "versions": {"polece": __version__, "python": platform.python_version()}
        | {name: installed.get(name) for name in _PACKAGES.split()},
        "seed": settings["seed"],
        "settings": settings,
        "edited": ledger.edited(made - set(stale)),
        "altered": [name for name in sorted(made - set(stale)) if ledger.edited([name])],
        "stale": sorted(stale),
        "inputs": {path.as_posix(): sha256(path) for path in sorted([*inputs, *code])}
        | {f"raw/{path.name}": sha256(path) for path in sorted(raw)},
        "outputs": {name: sha256(Path(name)) for name in sorted(made)},
    }


def differences(record: Json, raw: Iterable[Path]) -> Iterator[str]:
    """A raw file is compared only if it is here, since it is not passed on with the results."""
    here = {f"raw/{path.name}": path for path in raw}
    for name, expected in (record["inputs"] | record["outputs"]).items():
        found = digest(here.get(name, name))
        if found != expected and (found or not name.startswith("raw/")):
            yield f"{name} {'differs' if found else 'is missing'}"
    yield from (
        f"{name} was edited by hand, as the manifest records" for name in record.get("edited", ())
    )
