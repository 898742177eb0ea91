"""A result folder's plug-ins: what it keeps of them, and when they may be run again."""

import base64
import tempfile
from pathlib import Path
from typing import Any

from bnbexp.config.plugins import Plugin, load, read_plugin, source_of, with_fingerprint
from bnbexp.store import trust

_copies: list[tempfile.TemporaryDirectory[str]] = []  # kept, since a function may import from one


def describe_plugins(plugins: tuple[Plugin, ...]) -> dict[str, Any]:
    """The entries of `plan.json`.

    Two files of one name are told apart by their plug-ins' digests.
    """
    sources: dict[str, str] = {}
    origins = []
    for plugin in plugins:
        for name, code in plugin.sources().items():
            name = name if sources.get(name, code) == code else f"{plugin.digest}-{name}"
            sources[name] = code
        where = (
            {"pickled": base64.b64encode(plugin.pickled).decode()}
            if plugin.pickled
            else {"path": str(Path(plugin.path).resolve())}
        )
        origins.append({"file": name, "digest": plugin.digest, **where})
    return {"plugins": sources, "plugin_origins": origins}


def stored_plugins(folder: Path, plan: dict[str, Any], run_code: bool) -> tuple[Plugin, ...] | None:
    """Load them as they were, or give None.

    A folder may come from anyone, so code runs only with `run_code`, or if this user has run
    that very code for this folder.
    """
    plugins = []
    for origin in plan.get("plugin_origins", [None] * len(plan["plugins"])):
        plugin = origin and _from_its_file(folder, plan, origin, run_code)
        if origin and run_code and not plugin:
            plugin = _as_it_was(_from_the_folder(plan, origin), origin)
        if not plugin:
            return None
        load(plugin)
        plugins.append(plugin)
    return tuple(plugins)


def pickled_plugins(plan: dict[str, Any]) -> tuple[Plugin, ...]:
    """Those that were objects in a notebook or a script. They are not loaded yet."""
    origins = plan.get("plugin_origins", ())
    return tuple(_from_the_folder(plan, origin) for origin in origins if "pickled" in origin)


def _from_its_file(
    folder: Path, plan: dict[str, Any], origin: dict[str, str], run_code: bool
) -> Plugin | None:
    path = Path(origin.get("path", ""))
    if not path.is_file() or not (run_code or trust.was_run(folder, path)):
        return None
    is_unchanged = source_of(path) == plan["plugins"][origin["file"]]
    return _as_it_was(read_plugin(path), origin) if is_unchanged else None


def _as_it_was(plugin: Plugin, origin: dict[str, str]) -> Plugin | None:
    if plugin.digest == origin["digest"]:
        return plugin
    is_earlier = plugin.first_digest == origin["digest"]
    return with_fingerprint(plugin, origin["digest"]) if is_earlier else None


def _from_the_folder(plan: dict[str, Any], origin: dict[str, str]) -> Plugin:
    if "pickled" in origin:
        source, pickled = plan["plugins"][origin["file"]], base64.b64decode(origin["pickled"])
        return Plugin(origin["file"], source, "", (), pickled, origin["digest"])
    _copies.append(copy := tempfile.TemporaryDirectory())
    for name, code in plan["plugins"].items():
        Path(copy.name, Path(name).name).write_text(code, "utf-8", newline="")
    return read_plugin(Path(copy.name, Path(origin["file"]).name))
