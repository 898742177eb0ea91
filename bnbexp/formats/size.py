"""This module refuses a text that is far too large for an instance, before anything is built from
it.
"""

import numpy as np

from bnbexp.errors import InputError

_MAX_LINES = 1_100_000
_MAX_CELLS = 5_000_000
_MAX_LINES_OF_BLOCKS = 2_500_000  # Pisinger's files hold many instances
_MAX_MEAN_CELL = 10_000  # characters
_MAX_JSON_ENTRIES = 2_400_000  # of one object
_MAX_JSON_OBJECTS = 500_000


def check_text(text: str) -> None:
    data = np.frombuffer(text.encode(errors="replace"), np.uint8)
    apart = (data <= ord(" ")) | (data == ord(",")) | (data == ord(";")) | (data == ord("|"))
    cells = int(np.count_nonzero(apart[1:] < apart[:-1]))
    cells = max(cells, text.count(",") + text.count(";") + text.count("\t"))
    breaks = text.count("\n") - text.count("\n\n")
    most = _MAX_LINES_OF_BLOCKS if "\n-----" in text else _MAX_LINES
    if breaks > most or cells > max(_MAX_CELLS, 4 * most):
        raise InputError(
            f"{breaks:,} lines with {cells:,} cells are past the size limit of an instance"
        )
    if len(text) > _MAX_MEAN_CELL * (cells + 100):
        raise InputError(f"its cells are past the size limit: {len(text):,} characters in all")


def check_json(text: str) -> None:
    if len(text) <= _MAX_JSON_OBJECTS:
        return
    if (objects := text.count("{")) > _MAX_JSON_OBJECTS:
        raise InputError(f"{objects:,} JSON objects are past the size limit")
    for stretch in text.split("{"):
        if (count := max(stretch.count(","), stretch.count("["))) > _MAX_JSON_ENTRIES:
            raise InputError(f"a list of {count:,} entries is past the size limit")
