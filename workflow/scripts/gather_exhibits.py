"""Write one LaTeX document that holds every table and figure."""

from pathlib import Path

from polece.common import files
from replication.exhibits.document import document
from replication.jobs import run


def main(tables: list[str], captions: dict[str, str], tex: Path) -> None:
    files.write(tex, document(tex.parent.as_posix(), tables, captions))


run(main)
