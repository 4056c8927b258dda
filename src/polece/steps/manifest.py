"""Record the commit, versions, seed and checksums of a run."""

import json
from pathlib import Path

from polece import files
from polece.audit.manifest import manifest


def main(
    commit: str, settings: str, inputs: list[Path], raw: list[Path], outputs: list[Path], out: Path
) -> None:
    files.write(out, files.json_text(manifest(commit, json.loads(settings), inputs, raw, outputs)))
