"""Decode a text file into chunks of whole lines, so that it is never held whole."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

import numpy as np

from polece.common.defaults import MAX_LINE
from polece.errors import InputError, SizeError
from polece.reading.formats.request import Request

CHUNK = 2_000_000  # characters
# A run of non-ASCII letters, or a UTF-8 accent in a file that is not all UTF-8.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{encoding!r} is not a known encoding; give a name such as utf-8 or cp1252"
        ) from error


def marked_encoding(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark shows, or UTF-16 if half the bytes are 0."""
    marked = next((codec for mark, codec in _MARKS.items() if head.startswith(mark)), None)
    if not marked and head.count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def from_latin1(texts: list[str], name: str, encoding: str | None) -> list[str]:
    """Decode again some text whose bytes a library took for Latin-1."""
    raw = [text.encode("latin-1") for text in texts]
    for codec in [encoding] if encoding else ["utf-8", "cp1252"]:
        if not encoding and codec == "cp1252" and any(map(_NOT_WESTERN.search, raw)):
            break
        try:
            return [each.decode(codec) for each in raw]
        except UnicodeError:
            continue
    raise InputError(f"the text in {name} is in an unknown code page; name it with --encoding")


def line_ends(content: bytes) -> int:
    """Count the ends of lines, five times as quickly as `count` does."""
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))


def chunks(
    stream: IO[bytes], request: Request, codec: str, guessed: bool
) -> Iterator[tuple[str, bool]]:
    """Yield chunks of whole lines, each with whether it is the last.

    The last chunk always has enough lines to hold any notes under the table.
    """
    stream.seek(0)
    name = request.name
    reader, lines = io.TextIOWrapper(stream, codec, newline=None), 0

    def read() -> str:
        nonlocal lines
        text = reader.read(CHUNK)
        if len(rest := reader.readline(MAX_LINE)) == MAX_LINE:
            raise SizeError(
                f"a line of {name} is past the limit of {MAX_LINE:,} characters"
                "; check that the file is a table with one row on each line"
            )
        text += rest
        if "\0" in text:
            raise InputError(f"{name} is not text, nor a format that polece reads; save it as CSV")
        odd = guessed and not text.isascii() and _NOT_WESTERN.search(text.encode(codec))
        if odd:
            line = lines + text.count("\n", 0, odd.start()) + 1
            raise InputError(
                f"line {line:,} of {name} is in an unknown code page, or the file mixes "
                "encodings; save it as UTF-8, or name the encoding with --encoding"
            )
        request.check_size(lines := lines + line_ends(text.encode()), 1)
        return text

    try:
        current = read().removeprefix("\ufeff")
        while len(following := read()) >= CHUNK:
            yield current, False
            current = following
        text = (current + following).rstrip("\x1a")
        # The last chunk is read slowly, so that of a long file is kept short.
        if start := len(text) > CHUNK // 2 and text.rfind("\n", 0, len(text) - CHUNK // 40) + 1:
            yield text[:start], False
        yield text[start:], True
    finally:
        if not stream.closed:
            reader.detach()  # or it would close the stream
