"""What a run was made from. It holds no time or machine path, so equal runs give equal files."""

import platform
import subprocess
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from polece import __version__
from polece.files import Json
from polece.replication.sources import sha256

_PACKAGES = "numpy scipy pandas statsmodels cvxpy clarabel matplotlib jinja2 pyyaml snakemake"


def commit() -> str:
    """The checkout's commit, marked if tracked files were changed; "unknown" outside Git."""
    command = ["git", "describe", "--always", "--abbrev=40", "--exclude=*", "--dirty"]
    try:
        found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except OSError:
        return "unknown"
    return found.strip() if found and Path(".git").exists() else "unknown"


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
    return {
        "format": 1,
        "commit": revision.removesuffix("-dirty"),
        "uncommitted_changes": revision.endswith("-dirty"),
        "versions": {"polece": __version__, "python": platform.python_version()}
        | {name: installed.get(name) for name in _PACKAGES.split()},
        "seed": settings["seed"],
        "settings": settings,
        "inputs": {path.as_posix(): sha256(path) for path in sorted(inputs)}
        | {f"raw/{path.name}": sha256(path) for path in sorted(raw)},
        "outputs": {path.as_posix(): sha256(path) for path in sorted(outputs)},
    }
