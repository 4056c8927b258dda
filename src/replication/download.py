"""Fetch a study's raw file. This is the only code that uses the network."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from polece.errors import InputError
from polece.study.data import is_known, mismatch
from polece.study.study import Study

ATTEMPTS = 4
PAUSE = 0.5  # seconds before the second attempt; it then doubles


def _fetch(url: str, folder: str, attempt: int = 1) -> Path:
    """Try again after a fault that may pass: no connection, a cut-off reply or a busy server."""
    import pooch

    pooch.get_logger().setLevel("ERROR")
    try:  # pooch cannot check a Git blob id, which is all that is known of one copy
        return Path(pooch.retrieve(url, None, fname="partial", path=folder))
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", 500)
        if attempt == ATTEMPTS or (status < 500 and status not in (408, 429)):
            raise
    time.sleep(PAUSE * 2 ** (attempt - 1))
    return _fetch(url, folder, attempt + 1)


def download(study: Study, folder: Path, mirror: str | None = None) -> Path:
    """Fetch and verify the file in a scratch folder, so that a failure leaves nothing behind."""
    name = study.data.file or ""
    url = f"{mirror.rstrip('/')}/{quote(name)}" if mirror else study.data.url or ""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder, prefix=".download-") as scratch:
            fetched = _fetch(url, scratch)
            if not is_known(study, content := fetched.read_bytes()):
                raise InputError(mismatch(study, content, f"{name} from {url}"))
            fetched.chmod(0o644)
            return fetched.replace(folder / name)
    except OSError as error:
        raise InputError(
            f"cannot download {name} from {url} ({error}); put a copy into {folder} by hand"
        ) from error
