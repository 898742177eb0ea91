"""Compiles on all cores: workers fill the cache, from which this process then loads.

A worker only ever saves time. Whatever it fails to compile, this process compiles when it needs it.
"""

import contextlib
import gc
import io
import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from bnbexp import pool
from bnbexp.cores import available_memory, worker_count
from bnbexp.jit import cache, compiler
from bnbexp.jit.compiler import Piece

_BYTES_A_WORKER = 700 * 2**20


def fill_cache(pieces: Iterable[Piece]) -> None:
    """Compile the pieces that the cache lacks, with a progress bar."""
    if pool.is_worker() or not (missing := compiler.missing(pieces)):
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread in a process that forks
    workers = max(1, min(worker_count(), available_memory() // _BYTES_A_WORKER))
    words = "{bar:30} {n} of {total} parts"
    ended = pool.each(partial(_compile, cache.root()), missing, workers)
    try:
        with compiler.at_rest(), contextlib.closing(ended), contextlib.suppress(OSError):
            cache.announce()
            for _ in tqdm(ended, total=len(missing), bar_format=words, leave=False, disable=None):
                pass
    finally:
        cache.remove_unfinished()


def _compile(root: Path, piece: Piece) -> None:
    gc.disable()  # a worker's life is short, and sweeping up after the compiler is slow
    os.environ["NUMBA_CACHE_DIR"] = str(root.parent)
    with contextlib.suppress(Exception), contextlib.redirect_stderr(io.StringIO()):
        compiler.build(piece)
