"""This module holds commands that take a config, and the one that hands out the shipped configs."""

import os
import re
import shutil
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bnbexp.cli.common import PATH, example, jobs_option, say
from bnbexp.errors import InputError

if TYPE_CHECKING:
    from bnbexp.runner.experiment import Work

_configs = click.argument("configs", nargs=-1, required=True, type=PATH)
_fresh = click.option(
    "--fresh-optima", is_flag=True, help="Solve for the optima instead of looking them up."
)


def _shard(context: click.Context, parameter: click.Parameter, text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)
    if not found or not 1 <= int(found[1]) <= int(found[2]):
        raise click.BadParameter(f"expected I/N with I from 1 to N, such as 2/8, not {text!r}")
    return int(found[1]), int(found[2])


@click.command(
    epilog=example(
        "bnbexp run configs/smoke.yaml",
        "bnbexp run configs/knapsack.yaml --set limits.nodes=500 --dry-run",
    )
)
@_configs
@click.option(
    "--out",
    type=PATH,
    default="results",
    show_default=True,
    metavar="DIR",
    help="Each study gets its own folder in this one.",
)
@jobs_option
@click.option("--dry-run", is_flag=True, help="Say what would be computed, and stop.")
@click.option(
    "--shard",
    default="1/1",
    callback=_shard,
    metavar="I/N",
    help="Split the work into N parts, and do only part I.",
)
@click.option(
    "--slurm",
    "profile_path",
    type=PATH,
    metavar="PROFILE",
    help="Run on a Slurm cluster, with the settings in this YAML file.",
)
@click.option("--no-wait", is_flag=True, help="With --slurm, submit the work and return at once.")
@click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key of the configs, as in limits.nodes=500. You may give several.",
)
@_fresh
@click.option(
    "--again",
    is_flag=True,
    help="Compute all runs anew, and keep the old table in the folder's earlier/.",
)
@click.option(
    "--run-code",
    is_flag=True,
    help="When you run the config in a result folder, allow the plug-ins that are stored there "
    "to run.",
)
def run(
    configs: tuple[Path, ...],
    out: Path,
    dry_run: bool,
    shard: tuple[int, int],
    profile_path: Path | None,
    no_wait: bool,
    overrides: tuple[str, ...],
    fresh_optima: bool,
    again: bool,
    run_code: bool,
) -> None:
    """Run the studies that the configs describe.

    Every variant of a config's grid runs on every one of its instances. Runs that the results
    folder already holds are not computed again, so you can stop the command and resume it.
    """
    from bnbexp.config.plan import load_plans
    from bnbexp.config.slurm_profile import load_profile
    from bnbexp.runner import experiment, local, slurm

    if no_wait and not profile_path:
        raise click.UsageError("--no-wait goes with --slurm")
    plans = load_plans(list(configs), overrides, partial(experiment.read_config, run_code=run_code))
    profile = load_profile(profile_path) if profile_path else None
    queued = set()
    if profile and not dry_run:
        slurm.check_available(out / plans[0].name)
        queued = slurm.live_tasks(profile)  # first, so that a task ending now is not done twice
    works = experiment.survey(plans, out, shard, fresh_optima, again)
    for work in works:
        say(work)
        if work.damaged:
            say(f"{work.plan.name}: {len(work.damaged)} damaged unit files do not count")
    if dry_run:
        return
    units = experiment.begin(works)
    if profile:
        before = slurm.files_of(units)
        tasks, new = slurm.submit(works, profile, queued)
        say(f"Submitted {new} array tasks; {len(tasks) - new} were already queued.")
        if tasks:
            say("They go on without this command. Run it again, or `bnbexp status`, to collect.")
            if no_wait:
                return
            slurm.wait(units, before, tasks, profile)
    else:
        local.execute(units)
    complete = [_close(work, whole=shard == (1, 1)) for work in works]
    if not all(complete):
        sys.exit(1)


def _close(work: "Work", whole: bool) -> bool:
    from bnbexp.analysis.summary_table import summary_table
    from bnbexp.runner import experiment, slurm
    from bnbexp.store import status

    rows, plan = experiment.rows_at_the_end(work), work.outline
    progress = status.progress(work.store, plan, rows)
    say(f"\n{work.store.folder / 'runs.csv'}: {progress.describe()}")
    click.echo(summary_table(work.plan.problem, rows, work.plan.resolved.get("labels", {})))
    if whole and progress.missing:
        logs = slurm.folder_of(work.store).parent
        say(f"Some tasks ended early; their logs are under {logs}. Run the command again.")
    return not progress.failed and not (whole and progress.missing)


@click.command(epilog=example("bnbexp generate configs/smoke.yaml"))
@_configs
@click.option(
    "--out",
    type=PATH,
    default="instances",
    show_default=True,
    metavar="DIR",
    help="Write the files into this folder.",
)
@jobs_option
@_fresh
def generate(configs: tuple[Path, ...], out: Path, fresh_optima: bool) -> None:
    """Write a config's instances with their optima.

    Each config gives one file of JSON lines, which has an optimal solution for each instance. Later
    studies look their optima up there.
    """
    from bnbexp.config.plan import load_plans
    from bnbexp.runner import experiment

    for plan in load_plans(list(configs)):
        truths = experiment.generate(plan, out, fresh_optima)
        proved = sum(bool(truth and truth.proven) for truth in truths)
        say(f"{out / plan.name}.jsonl: {len(truths):,} instances, {proved:,} optima proved")


@click.command("compile", epilog=example("bnbexp compile"))
@jobs_option
def compile_all() -> None:
    """Compile all built-in code ahead of time.

    No later command then waits for the compiler. This is useful for a container image or a cluster.
    """
    from bnbexp.jit import cache, compiler
    from bnbexp.runner.compiling import compile_everything

    if compiler.is_switched_off():
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing is compiled")
    if cache.root() != cache.wanted_root():
        raise InputError(f"{cache.wanted_root()}: cannot be written to; set NUMBA_CACHE_DIR")
    parts, new = compile_everything()
    say(f"{cache.root()} holds all {parts} parts; {new} of them are new.")


@click.command(epilog=example("bnbexp init my-studies"))
@click.argument("folder", metavar="[DIR]", type=PATH, default=".")
def init(folder: Path) -> None:
    """Copy the shipped configs and instances into DIR.

    DIR is by default the current folder. Files that exist already are left alone.
    """
    from bnbexp.store.library import bundled

    if folder.is_file():
        raise InputError(f"{folder}: this is a file, not a folder")
    copied = kept = 0
    for part in ("configs", "instances"):
        for source in sorted((bundled() / part).rglob("*")):
            if source.is_file() and "__pycache__" not in source.parts:
                target = folder / source.relative_to(bundled())
                if os.path.lexists(target):
                    kept += 1
                else:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source, target)  # without the mode, which may be read-only
                    copied += 1
    say(f"Copied {copied} files into {folder.resolve()}" + f" ({kept} were there)" * bool(kept))
    say(f"Try: bnbexp run {folder / 'configs' / 'smoke.yaml'}")
