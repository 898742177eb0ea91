"""How many processes to start, and that each keeps to one core."""

import os
import sys

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        if os.environ.get(name, "").isdigit():
            return max(1, min(cores, int(os.environ[name])))
    return cores


def use_one_thread() -> None:
    """For libraries that are loaded from here on."""
    os.environ.update(ONE_THREAD)
