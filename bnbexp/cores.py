"""This module decides how many processes to start, and keeps each to one core."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_MEMORY_QUOTAS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_jobs = ContextVar[int | None]("jobs", default=None)


@contextlib.contextmanager
def workers_set_to(jobs: int | None) -> Iterator[None]:
    """Let `--jobs` bind every pool that is started within the block."""
    before = _jobs.set(jobs)
    try:
        yield
    finally:
        _jobs.reset(before)


def worker_count() -> int:
    """Without `--jobs`, this is what affinity, a container's quota and Slurm allow."""
    import loky

    allocated = _number_in("SLURM_CPUS_PER_TASK") or _number_in("SLURM_CPUS_ON_NODE")
    return _jobs.get() or min(loky.cpu_count(), allocated or 2**31)


def available_memory() -> int:
    """Return the bytes that the machine, a container's quota and Slurm allow."""
    import psutil

    amounts = [psutil.virtual_memory().available, 2**20 * _number_in("SLURM_MEM_PER_NODE")]
    amounts.append(2**20 * _number_in("SLURM_MEM_PER_CPU") * worker_count())
    for quota in _MEMORY_QUOTAS:
        with contextlib.suppress(OSError, ValueError):
            amounts.append(int(Path(quota).read_text()))
    return min(filter(None, amounts))


def _number_in(variable: str) -> int:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0


def use_one_thread() -> None:
    """This binds only the libraries that are loaded from here on."""
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
