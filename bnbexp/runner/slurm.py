"""This module does units as a Slurm job array.

Progress comes from the store, so `sacct` is never needed.
"""

import heapq
import math
import os
import re
import shutil
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from bnbexp.config.slurm_profile import Profile
from bnbexp.errors import InputError, RunError
from bnbexp.runner import local
from bnbexp.runner.experiment import Work
from bnbexp.runner.unit import Unit
from bnbexp.store import table
from bnbexp.store.folder import OPTIMUM, Store

_UNITS_A_CPU = 4  # at least, so that starting a task pays
_LONGEST_PAUSE = 15
ENDING = "ending"  # a task in its epilog: it may be over, or be on its way back into the queue


def check_available(out: Path) -> None:
    if re.search(r"[%\\]", str(out.resolve())):
        raise InputError(f"{out.resolve()}: Slurm would read % and \\ in this path as a pattern")
    if "\n" in str(out.resolve()):
        raise InputError(f"{str(out)!r}: a path with a line break cannot go into a batch script")
    for command in ("sbatch", "squeue", "srun"):
        if not shutil.which(command):
            raise InputError(f"--slurm: `{command}` is not on the PATH; is this a login node?")
    try:
        import submitit  # noqa: F401
    except ImportError:
        raise InputError('--slurm needs the slurm extra: pip install ".[slurm]"') from None


def folder_of(store: Store) -> Path:
    """Submissions and logs name hosts and paths, so they lie outside the study's folder."""
    return store.folder.parent / ".slurm" / store.folder.name


def pack(units: list[Unit], profile: Profile) -> list[list[Unit]]:
    """Make few tasks of about equal weight. Each unit, heaviest first, joins the lightest task."""
    count = min(profile.max_array_size, math.ceil(len(units) / (_UNITS_A_CPU * profile.cpus)))
    tasks: list[list[Unit]] = [[] for _ in range(count)]
    lightest = [(0.0, index) for index in range(count)]
    for unit in sorted(units, key=lambda unit: -unit.weight):
        weight, index = lightest[0]
        tasks[index].append(unit)
        heapq.heapreplace(lightest, (weight + unit.weight + 1, index))
    return tasks


def queued_tasks(profile: Profile) -> dict[str, str]:
    """Return the user's array tasks in the queue, each with Slurm's reason if it
    waits, or ENDING.
    """
    command = ["squeue", "--me", "--all", "--noheader", "--array", "--format=%i %T %r"]
    command += profile.cluster_options()
    plain = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    done = subprocess.run(command, capture_output=True, text=True, env=plain)
    if done.returncode:
        raise RunError(f"squeue failed: {done.stderr.strip()}")
    listed = [line.split() for line in done.stdout.splitlines() if re.match(r"\d\S* +\S", line)]
    tasks = {}
    for task, state, *reason in listed:
        waits = state == "PENDING" and reason != ["None"]
        tasks[task] = ENDING if state == "COMPLETING" else " ".join(reason) if waits else ""
    return tasks


def live_tasks(profile: Profile) -> set[str]:
    """Return the tasks that are sure to do their work."""
    return {task for task, reason in queued_tasks(profile).items() if reason != ENDING}


def submit(works: list[Work], profile: Profile, queued: set[str]) -> tuple[set[str], int]:
    """Submit what no queued task covers. Returns all tasks to wait for, and how many are new."""
    units, awaited = [], set()
    for work in works:
        covered = _covered(work.store, queued, profile)
        awaited |= {task for tasks, _ in covered.values() for task in tasks}
        for unit in work.units:
            _, keys = covered.get(unit.instance.digest, ((), set()))
            runs = tuple(run for run in unit.runs if run.key not in keys)
            if OPTIMUM in keys:
                unit = replace(unit, truth=None, effort=None)
            if runs or unit.effort or unit.truth:
                store, *sources = (Store(s.folder.resolve()) for s in (unit.store, *unit.sources))
                units.append(replace(unit, runs=runs, store=store, sources=tuple(sources)))
    for unit in units:
        unit.store.prepare(unit.instance.digest)
    tasks = pack(units, profile)
    names = _sbatch(tasks, profile, folder_of(works[0].store) / "logs") if tasks else []
    for work in works:
        folder = work.store.folder.resolve()
        assigned = {
            name: [unit.instance.digest for unit in task if unit.store.folder == folder]
            for name, task in zip(names, tasks, strict=True)
        }
        if any(assigned.values()):
            keys_of_plan = [run.key for run in work.plan.runs] + [OPTIMUM] * bool(work.plan.effort)
            submission = {"keys": keys_of_plan, "tasks": assigned, "on": profile.cluster_options()}
            Store(folder_of(work.store)).write(f"{names[0]}.json", submission)
    return awaited | set(names), len(names)


def files_of(units: list[Unit]) -> list[set[Path]]:
    return [set(unit.store.files(unit.instance.digest)) for unit in units]


def wait(units: list[Unit], before: list[set[Path]], tasks: set[str], profile: Profile) -> None:
    """Until no task is left in the queue. A unit has ended when it has a new file.

    A shared file system may show that file only a minute later, so the last ones are waited for.
    """
    pause, reasons, deadline = 0.5, {"", ENDING}, math.inf
    with local.progress_bar(len(units)) as bar:
        while tasks or (bar.n < len(units) and time.monotonic() < deadline):
            time.sleep(pause)
            pause = min(_LONGEST_PAUSE, pause * 1.2) if tasks else 1
            try:
                queued = queued_tasks(profile) if tasks else {}
            except RunError as error:  # a busy controller; the jobs go on
                bar.write(f"{error}; trying again", file=bar.fp)
                continue
            tasks = tasks & queued.keys()
            for reason in sorted({queued[task] for task in tasks} - reasons):
                reasons.add(reason)
                waiting = {task for task in tasks if queued[task] == reason}
                bar.write(_waiting(reason, waiting, profile), file=bar.fp)
            now = files_of(units)
            bar.update(sum(bool(new - old) for new, old in zip(now, before, strict=True)) - bar.n)
            if not tasks and deadline == math.inf and bar.n < len(units):
                deadline = time.monotonic() + profile.file_wait
                words = f"The tasks have ended; waiting up to {profile.file_wait:g} s for files"
                bar.write(words, bar.fp)


def _waiting(reason: str, tasks: set[str], profile: Profile) -> str:
    jobs = " ".join(profile.cluster_options() + sorted({task.split("_")[0] for task in tasks}))
    advice = f". They cannot start as they are: `scancel {jobs}`, and change the profile"
    is_stuck = re.search(r"Partition(Time|Node)Limit|Config|PerJob|Invalid|BadConstr|Never", reason)
    return f"{len(tasks)} tasks wait, and Slurm's reason is {reason}" + advice * bool(is_stuck)


def run_task(units: list[Unit]) -> None:
    """Do the work of one array task."""
    # submitit ignores a cancellation, and gives up at Slurm's warning of the time limit.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGUSR2, signal.SIG_IGN)
    local.execute(units)
    for store in {unit.store for unit in units}:
        table.derive(store)


def _covered(
    store: Store, queued: set[str], profile: Profile
) -> dict[str, tuple[set[str], set[str]]]:
    """Return, by an instance's digest, the queued tasks that have it and the keys they will do."""
    covered: dict[str, tuple[set[str], set[str]]] = {}
    for path in folder_of(store).glob("*.json"):
        submission = Store(path.parent).read(path.name) or {"tasks": {}}
        if submission.get("on", []) != profile.cluster_options():  # each has its own job numbers
            continue
        for task in queued.intersection(submission["tasks"]):
            for digest in submission["tasks"][task]:
                tasks, keys = covered.setdefault(digest, (set(), set()))
                tasks.add(task)
                keys.update(submission["keys"])
    return covered


def _in_submitits_spelling(profile: Profile) -> dict[str, Any]:
    """Only under submitit's own key does a user's value replace the one that it would write."""
    options = profile.sbatch_options().items()
    return {key if key == "open-mode" else key.replace("-", "_"): value for key, value in options}


def _sbatch(tasks: list[list[Unit]], profile: Profile, logs: Path) -> list[str]:
    import submitit

    executor = submitit.SlurmExecutor(folder=logs)
    executor.update_parameters(
        job_name="bnbexp",
        partition=profile.partition,
        account=profile.account,
        time=profile.time,
        mem=profile.memory and profile.memory.upper().removesuffix("B"),
        cpus_per_task=profile.cpus,
        setup=profile.setup,
        additional_parameters=_in_submitits_spelling(profile),
        array_parallelism=len(tasks),
        wckey=None,
        use_srun=False,
        stderr_to_stdout=True,
    )
    try:
        return [job.job_id for job in executor.map_array(run_task, tasks)]
    except submitit.core.utils.FailedJobError as error:
        raise InputError(f"Slurm refused the profile: {str(error).strip()}") from None
    except submitit.core.utils.FailedSubmissionError:
        raise RunError("sbatch named no job; see `squeue --me` before you try again") from None
