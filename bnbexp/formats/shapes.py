"""This module defines which layouts a file's lines are shaped like, whether or not its counts add
up.
"""

import itertools

from bnbexp.formats.source import is_number

NAMED = ("pcmax", "pisinger", "fanjul")  # a file of such a shape is surely meant to be one


def candidates(rows: list[list[str]]) -> list[str]:
    words = [[cell.lower() for cell in row[:2]] for row in rows[:3]]
    widths = [len(row) for row in rows]
    if not rows or words[0] == ["p", "p_cmax"]:
        return ["pcmax"] if rows else []
    if any(a[0] == "n" and b[0] == "c" for a, b in itertools.pairwise(words)):
        return ["pisinger"]
    if not words[0][0].isdigit():
        return ["capacity-first"] * (set(widths) == {2} and is_number(words[0][0]))
    if widths[:2] == [1, 1]:
        found = [name for name in ("dellamico", "kplib", "frangioni") if _has_shape(name, rows)]
        return found + ["capacity-first"] * (set(widths[2:]) == {2})
    if widths[0] == 1:
        return ["jooken"]
    found = ["braun"] * (widths[0] <= 3 and set(widths[1:]) == {1})
    if widths[1:2] == [1] and words[0][1] == words[1][0] and not (found and len(rows) > 2):
        return ["fanjul"]
    if widths[:2] in ([2], [2, 1], [2, 2]) and not (found and len(rows) > 2):
        has_pairs = set(widths) == {2}
        return ["plain", *["capacity-first"] * has_pairs, *["matrix"] * (words[0][1] == "2")]
    return found + ["matrix"] * (widths[0] == 2 and {str(w) for w in widths[1:]} == {words[0][1]})


def is_likely(layout: str, rows: list[list[str]]) -> bool:
    """Return whether a file that fails to read in a layout of its shape is worth an error in its
    terms.
    """
    if layout == "jooken":
        ids = [row[0] for row in rows[1:4] if len(row) == 3]
        return bool(ids) and any(ids == [str(k + s) for k in range(len(ids))] for s in (0, 1))
    if layout == "frangioni":
        return len(rows) > 2 and all(row[0].isdigit() for row in rows[:2])
    return layout != "capacity-first"


def _has_shape(layout: str, rows: list[list[str]]) -> bool:
    """Tells apart the three layouts that open with two lone numbers."""
    widths = [len(row) for row in rows[2:]]
    lone = next((index for index, width in enumerate(widths) if width != 1), len(widths))
    pairs = widths[lone:].count(2) * 2 > len(widths[lone:])
    first, second = (row[0] for row in rows[:2])
    if layout == "dellamico":
        in_one_line = bool(widths) and str(widths[0]) == first and set(widths[1:]) == {2}
        return (lone > 0 and pairs) or in_one_line or second == "0"
    if layout == "kplib":
        return (lone == 0 and pairs) or first == "0"
    return not pairs or len(widths) == 1 or second == "0"
