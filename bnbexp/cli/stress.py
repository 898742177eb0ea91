"""This module is `bnbexp stress`, which looks for a variant's worst instance."""

import itertools
import json
import os
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bnbexp.cli.common import PATH, axes_of, example, say, settings_of, variant_options
from bnbexp.errors import InputError, RunError, unknown

if TYPE_CHECKING:
    from bnbexp.config.plugins import Plugin
    from bnbexp.core.problem import Mutations, Problem
    from bnbexp.stress.climb import Target, Trial

_SOURCE = "bnbexp stress"


@click.command(epilog=example("bnbexp stress knapsack --m 1 --branching K --against branching=CE"))
@click.argument("problem")
@click.option(
    "--n",
    type=click.IntRange(1, 200),
    default=16,
    show_default=True,
    metavar="N",
    help="Each instance has this many items or jobs.",
)
@click.option(
    "--m",
    type=click.IntRange(1, 50),
    metavar="M",
    help="Each instance has this many knapsacks or machines. By default it has the fewest at "
    "which rules can differ.",
)
@click.option(
    "--metric",
    default="nodes",
    metavar="NAME",
    help="Make this as large as possible: nodes, left_turns, depth, or the ratio of value to "
    "optimum. The default is nodes.",
)
@variant_options(preset="paper")
@click.option(
    "--against",
    multiple=True,
    metavar="AXIS=VALUE",
    help="Look for the worst ratio to a second variant, which differs from the first in this "
    "choice. You may give several.",
)
@click.option(
    "--seed", type=int, default=0, show_default=True, help="This seeds the search for instances."
)
@click.option(
    "--steps",
    type=click.IntRange(1),
    default=20_000,
    show_default=True,
    metavar="N",
    help="Try this many instances.",
)
@click.option(
    "--time-limit",
    type=float,
    default=50,
    show_default=True,
    metavar="SECONDS",
    help="Stop trying instances after this time.",
)
@click.option(
    "--node-limit",
    type=float,
    default=100_000,
    show_default=True,
    metavar="N",
    help="Stop each single run after this many nodes.",
)
@click.option(
    "--out",
    type=PATH,
    default="worst.json",
    show_default=True,
    metavar="FILE",
    help="Write the worst instance to this file.",
)
def stress(problem: str, n: int, m: int | None, out: Path, **given: Any) -> None:
    """Search for a variant's worst small instance.

    PROBLEM is knapsack, unrelated, uniform, identical or one of your own. The command changes an
    instance step by step, keeps what makes it worse, and writes the worst to a file that `solve`
    reads. The same seed and steps give the same instance.
    """
    from bnbexp.config.plugins import read_plugin
    from bnbexp.core.problem import users_rules
    from bnbexp.formats.outputs import check_names
    from bnbexp.stress.climb import climb

    plugins = tuple(map(read_plugin, given["plugins"]))
    target = _target(problem, plugins, given)
    mutations = _mutations(target.problem, plugins)
    if out.exists() and not _is_ours(out):
        raise InputError(f"{out}: this is not a file that stress wrote; choose another --out")
    check_names([("--out", out, (".json",))], given["plugins"])
    is_on_a_rule = given["against"] or users_rules(target.variants[0])
    m = m or mutations.usual_m + bool(is_on_a_rule and not target.problem.is_users)
    trials = climb(target, mutations, n, m, given["seed"])
    worst, steps, interrupted = next(trials), 1, False
    start = reported = time.perf_counter()
    try:
        while steps < given["steps"] and not worst.failure:
            if (now := time.perf_counter()) - start > given["time_limit"]:
                break
            if now - reported > 2:
                say(f"{now - start:4.0f} s {steps:>9,} instances; {_describe(target, worst)}")
                reported = now
            worst, steps = next(trials), steps + 1
    except KeyboardInterrupt:
        interrupted = True
    words = _describe(target, worst)
    about = {"format": 1, "source": _SOURCE, "description": words}
    _write(out, json.dumps(about | worst.instance.json_form()) + "\n")
    if worst.failure:
        raise RunError(f"{worst.failure}\nThe instance is in {out}.")
    click.echo(f"The worst of {steps:,} instances, in {out}: {words}")
    if given["against"] and not worst.have_differed:
        click.echo(
            "This has shown nothing, since both variants made the same search on every instance. "
            "Perhaps no node gave a rule a choice; try a larger --m."
        )
    for line in _limits(target, worst):
        click.echo(line)
    is_broken = bool(worst.promise) and worst.score > 1 + 1e-9
    if worst.promise:
        verb = "This instance breaks" if is_broken else "No instance was found that breaks"
        click.echo(f"{verb} the promised ratio of value to optimum, which is {worst.promise:.6g}.")
    sys.exit(130 if interrupted else int(is_broken))


def _write(out: Path, text: str) -> None:
    """An earlier find is kept beside the new one."""
    from bnbexp.formats.outputs import write_named, write_whole

    if out.exists() and (earlier := out.read_bytes()) != text.encode():
        names = (out.with_stem(f"{out.stem}-{number}") for number in itertools.count(1))
        write_whole(kept := next(name for name in names if not os.path.lexists(name)), earlier)
        say(f"The earlier find is kept as {kept}.")
    write_named(out, text)


def _is_ours(path: Path) -> bool:
    """Return whether the file is just as `stress` writes one."""
    try:
        with path.open(encoding="utf-8") as file:
            text = file.read(2**22) if path.is_file() else ""
        data = json.loads(text)
        return list(data.items())[1] == ("source", _SOURCE) and json.dumps(data) + "\n" == text
    except (OSError, ValueError, AttributeError, IndexError):
        return False


def _mutations(problem: "Problem", plugins: tuple["Plugin", ...]) -> "Mutations":
    """A user's problem starts from its first family."""
    from bnbexp.config.plugins import made_by
    from bnbexp.core.families import Family
    from bnbexp.custom.declare import as_instance
    from bnbexp.errors import where_raised

    families = [family for family in made_by(plugins, Family) if problem.name in family.problems]
    if not problem.mutations or not (problem.mutations.random_genome or families):
        raise InputError(f"stress needs {problem.name} to have a method mutate, and a family")

    def start(n: int, m: int, random: Any) -> Any:
        try:
            return as_instance(families[0](n, m, random.getrandbits(32)))
        except Exception as error:
            cause = where_raised(error, families[0].function.__code__.co_filename)
            raise InputError(f"{families[0].describe()} failed: {cause}") from None

    return problem.mutations._replace(random_genome=problem.mutations.random_genome or start)


def _target(name: str, plugins: tuple["Plugin", ...], given: dict[str, Any]) -> "Target":
    from bnbexp import api
    from bnbexp.config.plugins import rules_of
    from bnbexp.problems import PROBLEMS
    from bnbexp.stress.climb import METRICS, Target

    if name.lower() not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    problem, metric = PROBLEMS[name.lower()], given["metric"].replace("-", "_")
    has_turns = problem.maximise or problem.is_users
    metrics = [known for known in METRICS if has_turns or known != "left_turns"]
    if metric not in metrics:
        raise InputError(unknown(f"metric for {problem.name}", metric, metrics))
    rules, axes = rules_of(plugins), axes_of(given)
    choices = [axes, *[axes | settings_of(given["against"])] * bool(given["against"])]
    variants = tuple(
        api.choose_variant(problem, chosen.pop("preset", given["preset"]), chosen, rules)
        for chosen in choices
    )
    limits = api.check_limits(given["node_limit"], given["time_limit"], 2048)
    tolerance = api.pick_tolerance(problem, given["alpha"], given["epsilon"])
    return Target(problem, variants, metric, tolerance, limits._replace(seconds=None))


def _describe(target: "Target", trial: "Trial") -> str:
    if trial.failure:
        return "a rule fails"
    amounts = " against ".join(f"{amount:,.6g}" for amount in trial.amounts)
    factor = f", a factor of {trial.score:,.6g}" * (len(trial.amounts) > 1)
    return f"{target.metric.replace('_', ' ')} {amounts}{factor}" + trial.at_limit * (
        " (at the node limit)"
    )


def _limits(target: "Target", trial: "Trial") -> list[str]:
    """Return what the paper's own variant could have reached at most."""
    from bnbexp.core.theory import Case
    from bnbexp.verify.limits import limit_text
    from bnbexp.verify.theorems import theorems_of

    case = Case(trial.instance.n, trial.instance.m, target.tolerance)
    return [
        f"By {theorem.name.replace(', ', ' as ')}, this is at most {limit_text(log_limit)} for "
        + " + ".join("/".join(names) for names in theorem.choices.values())
        for theorem in theorems_of(target.problem)
        if theorem.metric == target.metric
        and 0 < target.tolerance < 1
        and (log_limit := theorem.log_limit(case)) is not None
        and log_limit < 9  # a vast bound tells the reader nothing
    ]
