"""This module holds a result folder's `earlier/`, where a table goes before anything in it could be
lost.
"""

import csv
import hashlib
import io
import json
import sys
from collections.abc import Mapping

from bnbexp.formats.outputs import write_whole
from bnbexp.store.folder import Store

# These tell one run from another. The other cells may change as the study grows.
MEASURED = ("instance", "alpha", "epsilon", "solver", "value", "bound", "nodes", "seconds")


def keep(store: Store, files: Mapping[str, bytes], why: str) -> None:
    folder = store.folder / "earlier" / hashlib.sha256(b"".join(files.values())).hexdigest()[:8]
    for name, content in files.items():
        write_whole(folder / name, content)
    print(f"{store.folder}: {why}. It is kept in {folder}", file=sys.stderr)


def holds_more(old: Mapping[str, bytes], new: Mapping[str, bytes], is_untouched: bool) -> bool:
    """Return whether the old table or solutions hold anything that the new ones lack.

    If the old files are just as we wrote them, only a lost run or optimum counts. Otherwise every
    cell does, since a person may have typed it.
    """
    if old == new:
        return False
    try:
        before, now = _rows(old["runs.csv"]), _rows(new["runs.csv"])
        if not is_untouched and _solutions(old) - _solutions(new):
            return True
    except (ValueError, KeyError, TypeError, csv.Error):
        return True
    runs: dict[tuple[str | None, ...], list[dict[str, str]]] = {}
    for row in now:
        runs.setdefault(tuple(map(row.get, MEASURED)), []).append(row)
    for row in before:
        alike = runs.get(tuple(map(row.get, MEASURED)), [])
        if is_untouched:
            is_kept = any(other["optimum"] or not row["optimum"] for other in alike)
            is_kept = is_kept or row["status"] == "error"
        else:
            is_kept = any(_is_within(row, other) for other in alike)
        if not is_kept:
            return True
    return False


def _is_within(row: dict[str, str], other: dict[str, str]) -> bool:
    """An empty cell may be filled, and an optimum may come to be proved."""
    return all(
        name in other and (cell in ("", other[name]) or (name, cell) == ("optimum_proven", "False"))
        for name, cell in row.items()
    )


def _rows(table: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(table.decode("utf-8-sig"), newline="")))


def _solutions(files: Mapping[str, bytes]) -> set[str]:
    return {json.dumps(json.loads(line)) for line in files["solutions.jsonl"].splitlines()}
