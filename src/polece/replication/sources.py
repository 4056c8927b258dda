"""Raw files: where they are, whether they are the right ones, and how to fetch them."""

import hashlib
import os
import time
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import quote

from polece.errors import InputError
from polece.replication.study import Study

ATTEMPTS = 4
PAUSE = 0.5  # seconds before the second attempt; it then doubles


def raw_folder(may_be_new: bool = False) -> Path:
    folder = Path(os.environ.get("POLECE_RAW_DIR") or "data/raw").expanduser()
    if not (folder.is_dir() or may_be_new or folder.resolve() == Path("data/raw").resolve()):
        raise InputError(
            f"POLECE_RAW_DIR names {folder}, which is not a folder; correct it, or unset it to "
            "use data/raw or the archived estimates"
        )
    return folder


def absence(study: Study, raw: Path) -> str:
    if "path" in study.data:
        return f"the data file {study.data['path']} does not exist; correct the study's data.path"
    fetch = "run `snakemake download --cores 1`, " * ("url" in study.data)
    return (
        f"study {study.name} needs the raw file {study.data['file']}, which is not in {raw}; "
        f"{fetch}put it there or name its folder in POLECE_RAW_DIR"
    )


def _members(archive: zipfile.ZipFile, name: str) -> list[str]:
    return [member for member in archive.namelist() if PurePosixPath(member).name == name]


def locate(study: Study, raw_folder: Path) -> Path | None:
    """The study's data file, or the zip that holds it. A broken one counts, and fails later."""
    if "path" in study.data:
        return Path(study.data["path"]).expanduser()
    name: str = study.data["file"]
    if os.path.lexists(raw_folder / name):
        return raw_folder / name
    inside = sorted(raw_folder.rglob("*"))
    if unpacked := [path for path in inside if path.name == name]:
        return unpacked[0]
    unreadable = None
    for path in inside if study.data.get("zipped") else []:
        if path.suffix.lower() == ".zip" and not path.name.startswith("."):
            try:
                with zipfile.ZipFile(path) as archive:
                    if _members(archive, name):
                        return path
            except (OSError, zipfile.BadZipFile):
                unreadable = path
    return unreadable


def is_known(study: Study, content: bytes) -> bool:
    """Whether the bytes have one of the study's checksums, if it lists any."""
    if "checksums" not in study.data:
        return True
    blob = hashlib.sha1(b"blob %d\0" % len(content) + content, usedforsecurity=False)
    own = {f"sha256:{hashlib.sha256(content).hexdigest()}", f"git:{blob.hexdigest()}"}
    return bool(own & set(study.data["checksums"]))


def read_source(study: Study, path: Path) -> tuple[bytes, str]:
    """The data's bytes, and their name."""
    try:
        if not (study.data.get("zipped") and path.suffix.lower() == ".zip"):
            return path.read_bytes(), path.name
        with zipfile.ZipFile(path) as archive:
            copies = [archive.read(member) for member in _members(archive, study.data["file"])]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{path} is damaged or cut off: {error}") from error
    return next((copy for copy in copies if is_known(study, copy)), copies[0]), study.data["file"]


def mismatch(study: Study, content: bytes, where: object) -> str:
    """Why these bytes are not the study's file, as far as one can tell."""
    expected, start = study.data.get("bytes", 0), content[:200].lstrip().lower()
    if not content:
        cause = "is empty"
    elif start.startswith((b"<!doctype", b"<html")):
        cause = "is a web page, not the data"
    elif start.startswith(b"version https://git-lfs"):
        cause = "is a Git LFS pointer, not the data"
    elif len(content) < expected:
        cause = f"is cut off or is another file: it has {len(content):,} of {expected:,} bytes"
    else:
        cause = "was altered or is another file"
    checksum = hashlib.sha256(content).hexdigest()
    return f"{where} {cause}; its checksum (sha256 {checksum}) is not a known one"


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


def download(study: Study, raw_folder: Path, mirror: str | None = None) -> Path:
    """Fetch and verify the file in a scratch folder, so that a failure leaves nothing behind."""
    name = study.data["file"]
    url = f"{mirror.rstrip('/')}/{quote(name)}" if mirror else study.data["url"]
    try:
        raw_folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=raw_folder, prefix=".download-") as scratch:
            fetched = _fetch(url, scratch)
            if not is_known(study, content := fetched.read_bytes()):
                raise InputError(mismatch(study, content, f"{name} from {url}"))
            fetched.chmod(0o644)
            return fetched.replace(raw_folder / name)
    except OSError as error:
        raise InputError(
            f"cannot download {name} from {url} ({error}); put a copy into {raw_folder} by hand"
        ) from error
