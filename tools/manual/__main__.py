"""Rewrite every page from the code and from a finished run with the raw data. See `make pages`."""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.manual import paper, regions
from tools.manual.pages import PAGES, ROOT, RUN_FOLDERS, furnish, pictures, refreshed

RAW = Path(os.environ.get("POLECE_RAW_DIR") or ROOT / "data/raw").resolve()

for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
    with TemporaryDirectory() as scratch:
        furnish(folder := Path(scratch), page)
        (folder / "data/raw").symlink_to(RAW)
        for name in RUN_FOLDERS:
            (folder / name).symlink_to(ROOT / name)
        page.write_text(text := refreshed(page, regions.REGIONS | paper.REGIONS, folder), "utf-8")
        for committed, made in pictures(text, folder):
            committed.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(made, committed)
