"""Which plug-in files this user has run for which result folder.

A folder cannot vouch for its own code, so the record lies outside it, in the user's home.
"""

import contextlib
import hashlib
import json
from pathlib import Path

from platformdirs import user_state_dir

from bnbexp.config.plugins import Plugin, file_hash, source_of
from bnbexp.errors import InputError, RunError
from bnbexp.formats.outputs import write_whole
from bnbexp.plugins.loading import modules_beside


def remember(folder: Path, plugin: Plugin) -> None:
    with contextlib.suppress(RunError):  # without a home to write to, --run-code will be needed
        write_whole(_record(folder, Path(plugin.path), plugin.source), json.dumps(plugin.files))


def was_run(folder: Path, path: Path) -> bool:
    """Whether the file, and all that it read, are what this user ran. Nothing is run to tell."""
    with contextlib.suppress(OSError, ValueError, InputError):
        source = source_of(path)
        files = json.loads(_record(folder, path, source).read_bytes())
        modules = modules_beside(source, str(path.parent))
        is_unchanged = all(file_hash(Path(file)) == digest for file, digest in files.items())
        return is_unchanged and set(map(str, modules)) <= files.keys()
    return False


def _record(folder: Path, path: Path, source: str) -> Path:
    text = json.dumps([str(folder.resolve()), str(path.resolve()), source])
    return Path(user_state_dir(), "bnbexp", "plugins", hashlib.sha256(text.encode()).hexdigest())
