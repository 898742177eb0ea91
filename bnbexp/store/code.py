"""This module defines what a result folder keeps of its plug-ins, and when they may run again.

The folder keeps the source of the plug-ins that the config names, and of a notebook's functions.
Of the other files that they read, it keeps the relative name and a hash.
"""

import base64
import os
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.config.plugins import Plugin, execute, read_plugin, source_of, with_digest
from bnbexp.errors import InputError
from bnbexp.formats.privacy import located, relative_name
from bnbexp.plugins.opened import Opened, file_hash
from bnbexp.store import trust, upgrade

Json = dict[str, Any]
_PYTHON = "{}.{}".format(*sys.version_info)
_copies: list[tempfile.TemporaryDirectory[str]] = []  # kept, since a function may import from one


class Loaded(NamedTuple):
    plugins: tuple[Plugin, ...]
    is_as_it_was: bool  # if not, a variable of the code has another value now


def describe_plugins(plugins: tuple[Plugin, ...]) -> Json:
    """Return the entries of `plan.json`. Digests tell two files of one name apart."""
    sources: dict[str, str] = {}
    origins = []
    for plugin in plugins:
        file = Path(plugin.path).name
        is_taken = sources.get(file, plugin.source) != plugin.source
        sources[file := f"{plugin.digest}-{file}" if is_taken else file] = plugin.source
        files = {relative_name(path, plugin.folder): digest for path, digest in plugin.files}
        origins.append(
            {"name": plugin.name, "file": file, "digest": plugin.digest, "python": _PYTHON}
            | {"is_object": bool(plugin.pickled), "files": files}
        )
    return {"plugins": sources, "plugin_origins": origins}


def named_for_storing(opened: Opened, plugins: tuple[Plugin, ...]) -> Opened:
    """A name that starts with `./` was opened relative to the current folder."""
    return {
        relative_name(path, plugins[0].folder) if os.path.isabs(path) else f"./{path}": digest[:16]
        for path, digest in sorted(opened.items())
    }


def has_changed(record: Json, plugins: tuple[Plugin, ...]) -> bool:
    """Return whether a file that the run's code had opened is different now."""
    return bool(plugins) and any(
        file_hash(name if name.startswith("./") else located(name, plugins[0].folder))[:16]
        != digest
        for name, digest in record.get("opened", {}).items()
    )


def stored_plugins(folder: Path, plan: Json, run_code: bool) -> Loaded:
    """Load them under their stored digests, or raise an InputError that says why not.

    A folder may come from anyone, so code runs only with `run_code`, or if this user has run that
    very code.
    """
    if plan["plugins"] and not plan["plugin_origins"]:
        raise InputError("the folder does not say how to load its plug-ins")
    plugins, is_as_it_was = [], True
    for origin in plan["plugin_origins"]:
        path, source = _own_path(folder, origin), plan["plugins"][origin["file"]]
        if origin["is_object"]:
            plugin = _object(folder, plan, origin, run_code)
        elif path and trust.was_run(folder, path) and source_of(path) == source:
            plugin = read_plugin(path)
        else:
            plugin = _stored_copy(folder, plan, origin, run_code)
        is_as_it_was &= (
            plugin.digest == origin["digest"]
            or origin.get("python", _PYTHON) != _PYTHON  # digests differ between its versions
            or upgrade.had_digest(origin["digest"], plugin.source, dict(plugin.files))
        )
        plugins.append(with_digest(plugin, origin["digest"]))
    return Loaded(tuple(plugins), is_as_it_was)


def plugin_for_config(folder: Path, plan: Json, run_code: bool, name: str) -> Plugin:
    """Load a plug-in that the folder's own config names: the user's file, or else the copy."""
    for origin in plan["plugin_origins"]:
        if name in (origin["name"], origin.get("path")) or Path(name).name == origin["file"]:
            path = _own_path(folder, origin)
            is_own = origin["name"] in trust.places(folder)["paths"]
            if path and (is_own or trust.was_run(folder, path)):
                return read_plugin(path, origin["name"])
            return _stored_copy(folder, plan, origin, run_code)
    _require_leave(run_code)
    return read_plugin(located(name, trust.places(folder)["base"] or folder), name)


def objects_for_config(folder: Path, plan: Json, run_code: bool) -> tuple[Plugin, ...]:
    origins = [origin for origin in plan["plugin_origins"] if origin["is_object"]]
    _require_leave(run_code or not origins)
    return tuple(_object(folder, plan, origin, run_code) for origin in origins)


def _require_leave(run_code: bool) -> None:
    if not run_code:
        raise InputError(
            "this study needs its own code to be run; if you trust the folder, add --run-code"
        )


def _own_path(folder: Path, origin: Json) -> Path | None:
    path = trust.places(folder)["paths"].get(origin["name"]) or origin.get("path")
    return Path(path) if path and os.path.isfile(path) else None


def _object(folder: Path, plan: Json, origin: Json, run_code: bool) -> Plugin:
    if not (pickled := trust.pickle_of(origin["digest"])):
        if "pickled" not in origin:
            raise InputError(
                f"{Path(origin['file']).stem} was made in a notebook or a script, and a folder "
                "keeps only its source, in plan.json; run that notebook or script on this machine"
            )
        _require_leave(run_code)
        pickled = base64.b64decode(origin["pickled"])
    base, source = trust.places(folder)["base"] or os.getcwd(), plan["plugins"][origin["file"]]
    return execute(Plugin(origin["name"], origin["name"], source, base, pickled, origin["digest"]))


def _stored_copy(folder: Path, plan: Json, origin: Json, run_code: bool) -> Plugin:
    """It is run where the further files that it needs are found."""
    _require_leave(run_code)
    name, source = origin["name"], plan["plugins"][origin["file"]]
    if "copies" in origin:
        if (path := _own_path(folder, origin)) and source_of(path) == source:
            return read_plugin(path)
        _copies.append(copy := tempfile.TemporaryDirectory())
        for file, code in origin["copies"].items():
            Path(copy.name, Path(file).name).write_text(code, "utf-8", newline="")
        return read_plugin(Path(copy.name, name))
    bases = filter(None, (folder, trust.places(folder)["base"], os.getcwd()))
    lacking = {
        home: [f for f, digest in origin["files"].items() if file_hash(located(f, home)) != digest]
        for home in (located(name, base).parent.resolve() for base in bases)
    }
    home = min(lacking, key=lambda home: len(lacking[home]))
    if lacking[home]:
        raise InputError(
            f"{name} needs {', '.join(lacking[home])}, of which the folder keeps only a hash; "
            f"such a file is missing or different, as seen from {home}"
        )
    return execute(Plugin(name, str(home / Path(name).name), source, str(home)))
