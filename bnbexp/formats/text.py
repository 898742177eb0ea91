"""This module reads text files, however they were saved."""

import math
import re
from pathlib import Path

import charset_normalizer

from bnbexp.errors import InputError

MAX_BYTES = 64 * 2**20
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
_RANKS = {"utf_8": 0, "cp1252": 1}
_PIECE = 2**22
_INVISIBLE = "\ufeff\u200b\x1a"
NO_BREAK_SPACES = "\xa0\u202f"


def read_text(path: Path, limit: float = MAX_BYTES) -> str:
    """Return the text of a file that a person made, with plain newlines and spaces."""
    return with_plain_spaces(without_invisibles(read_verbatim(path, limit)))


def with_plain_newlines(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def without_invisibles(text: str) -> str:
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return with_plain_newlines(text)


def with_plain_spaces(text: str) -> str:
    for space in NO_BREAK_SPACES:
        text = text.replace(space, " ")
    return text


def read_verbatim(path: Path, limit: float = math.inf) -> str:
    """Decode code or a stored file, and keep every character as it is."""
    data = bytearray()
    try:
        with path.open("rb") as file:
            while len(data) <= limit and (piece := file.read(_PIECE)):
                data += piece
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is past the size limit of {limit // 2**20} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            f"{path}: this is an archive, or a workbook that is old or damaged; "
            "unpack it, or save it as .xlsx or CSV"
        )
    # Its own ranking goes by language, and may take a few names in UTF-8 for cp1252.
    found = charset_normalizer.from_bytes(bytes(data), cp_isolation=_ENCODINGS, threshold=9)
    if not found:
        raise InputError(f"{path}: this is no text that we can decode; save it as UTF-8")
    text = str(min(found, key=lambda m: (str(m)[:20].count("\0") > 2, _RANKS.get(m.encoding, 2))))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a zero byte; this is not a text file")
    return text.removeprefix("\ufeff")
