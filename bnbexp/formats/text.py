"""Text files, however they were saved."""

import codecs
import math
import re
from pathlib import Path

from bnbexp.errors import InputError

MAX_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PIECE = 2**22
_INVISIBLE = "\ufeff\u200b\x1a"
NO_BREAK_SPACES = "\xa0\u202f"


def read_text(path: Path, limit: float = MAX_BYTES) -> str:
    """The text of a file that a person made, with plain newlines and spaces."""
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
    """Decoded, but with every character as it is: for code, and for the files that we store."""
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
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{path}: the {encoding} text is cut off or damaged") from None
        text = data.decode(errors="replace")  # some code page, which leaves numbers as they are
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}, line {line}: a zero byte; this is not a text file")
    return text.removeprefix("\ufeff")


def _encoding(data: bytearray) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if 3 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"
