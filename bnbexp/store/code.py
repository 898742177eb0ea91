"""A result folder's plug-ins: what it keeps of them, and when they may be run again."""

import base64
import tempfile
from pathlib import Path
from typing import Any

from bnbexp.config.plugins import Plugin, load, read_plugin
from bnbexp.formats.text import read_verbatim, with_plain_newlines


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


def stored_plugins(plan: dict[str, Any], run_code: bool) -> tuple[Plugin, ...] | None:
    """Load them as they were, or give None.

    A folder may come from anyone, so its own copy of the code runs only with `run_code`. A file
    that still lies unchanged where the study was run from needs no such leave.
    """
    plugins = []
    for origin in plan.get("plugin_origins", [None] * len(plan["plugins"])):
        plugin = origin and (
            _from_its_file(plan, origin) or (run_code and _from_the_folder(plan, origin))
        )
        if not plugin or plugin.digest != origin["digest"]:
            return None
        load(plugin)
        plugins.append(plugin)
    return tuple(plugins)


def _from_its_file(plan: dict[str, Any], origin: dict[str, str]) -> Plugin | None:
    path = Path(origin.get("path", ""))
    if not path.is_file() or path != path.resolve():
        return None
    is_unchanged = with_plain_newlines(read_verbatim(path)) == plan["plugins"][origin["file"]]
    plugin = read_plugin(path) if is_unchanged else None
    return plugin if plugin and plugin.digest == origin["digest"] else None


def _from_the_folder(plan: dict[str, Any], origin: dict[str, str]) -> Plugin:
    if "pickled" in origin:
        return Plugin(
            origin["file"], "", "", (), base64.b64decode(origin["pickled"]), origin["digest"]
        )
    with tempfile.TemporaryDirectory() as folder:
        for name, code in plan["plugins"].items():
            Path(folder, Path(name).name).write_text(code, "utf-8", newline="")
        return read_plugin(Path(folder, Path(origin["file"]).name))
