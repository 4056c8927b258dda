"""Rewrite the archived coverage of the placebo tests."""

from pathlib import Path

from polece import files
from polece.errors import InputError
from polece.replication.panels import named_study
from polece.replication.placebos import ARCHIVE, archived_rows


def main(parts: list[Path], studies: list[str], alpha: float, seed: int, draws: int) -> None:
    rows: list[files.Json] = []
    for name in studies:
        own = [
            row for part in parts if part.parent.name == name for row in files.read_records(part)
        ]
        if not own:
            raise InputError(f"the archive needs the raw file of {name}")
        rows += archived_rows(
            named_study(name), own, {"alpha": alpha, "seed": seed, "draws": draws}
        )
    files.write(ARCHIVE, files.csv_text(files.columns_of(rows)))
