"""Write one LaTeX document that holds every table and figure."""

from pathlib import Path

from polece import files
from polece.exhibits.document import document


def main(tables: list[str], figures: list[str], captions: list[str], out: Path) -> None:
    files.write(
        out, document(out.parent.as_posix(), tables, dict(zip(figures, captions, strict=True)))
    )
