"""This module holds `runs.csv` and `solutions.jsonl`, which are derived from the plan and the unit
files.
"""

import contextlib
import hashlib
import json

from bnbexp import __version__
from bnbexp.errors import RunError
from bnbexp.formats.csv_out import csv_text
from bnbexp.formats.outputs import write_whole
from bnbexp.store import earlier, provenance
from bnbexp.store.columns import parameter_columns, table_columns
from bnbexp.store.folder import Store, compact
from bnbexp.store.rows import Outline, Row, outline, rows_of

DERIVED = ("runs.csv", "solutions.jsonl")


def csv_of(plan: Outline, rows: list[Row]) -> str:
    columns = [*table_columns(plan["axes"]), *parameter_columns(plan).values()]
    return csv_text(columns, (list(map(row.get, columns)) for row in rows))


def derived_files(plan: Outline, rows: list[Row]) -> dict[str, str]:
    keys = ("instance", "key", "value", "assignment")
    solutions = (compact({key: row.get(key) for key in keys}) + "\n" for row in rows)
    return {"runs.csv": csv_of(plan, rows), "solutions.jsonl": "".join(solutions)}


def derive(store: Store) -> list[Row]:
    """Write the derived files. Of two shards that end together, one sees the other's units."""
    rows = _derive_once(store)
    return _derive_once(store) if is_stale(store) else rows


def _derive_once(store: Store) -> list[Row]:
    old = {name: store.read_bytes(name) for name in DERIVED}  # first, for a run may be going on
    is_untouched = (store.read("derived.json") or {}).get("hash") == _hash_of(old)
    state, plan = _state(store), outline(store)
    rows = list(rows_of(store, plan))
    new = {name: text.encode(errors="replace") for name, text in derived_files(plan, rows).items()}
    if any(old.values()) and earlier.holds_more(old, new, is_untouched):
        earlier.keep(store, old, "runs.csv held something that the unit files do not give")
    for name, content in new.items():
        write_whole(store.folder / name, content)
    if any(store.read_bytes(name) != content for name, content in new.items()):
        state = ""  # another process has written in between
    note = {"format": plan["format"], "from": state, "by": __version__, "hash": _hash_of(new)}
    write_whole(store.folder / "derived.json", json.dumps(note, indent=1) + "\n")
    provenance.update_manifest(store)
    return rows


def _hash_of(files: dict[str, bytes]) -> str:
    return hashlib.sha256(b"".join(files[name] for name in DERIVED)).hexdigest()[:20]


def is_stale(store: Store) -> bool:
    """This is so after an interruption, after shards were copied together, or after an upgrade."""
    if not store.read("plan.json") or not (store.folder / "runs.csv").exists():
        return bool(store.read("plan.json"))
    if not (store.folder / "units").is_dir():  # only the table was kept
        return False
    is_todays = (store.read("derived.json") or {}).get("by") == __version__
    return not (is_todays and has_the_same_units(store))


def has_the_same_units(store: Store) -> bool:
    """Return whether the plan and the unit files are those from which the table was derived."""
    return (store.read("derived.json") or {}).get("from") == _state(store)


def current_csv(store: Store) -> str | None:
    """Return the up-to-date text of a stale `runs.csv`, and write it where that is possible."""
    return csv_of(outline(store), current_rows(store)) if is_stale(store) else None


def current_rows(store: Store) -> list[Row]:
    """Return them as they stand now, without waiting for a run that is going on."""
    if is_stale(store):
        with contextlib.suppress(RunError):  # a folder that is only to be read
            return _derive_once(store)
    return list(rows_of(store, outline(store)))


def _state(store: Store) -> str:
    plan = store.read("plan.json") or {"instances": []}
    names = [path.name for entry in plan["instances"] for path in store.files(entry["digest"])]
    return hashlib.sha256(compact([plan, names]).encode()).hexdigest()[:20]
