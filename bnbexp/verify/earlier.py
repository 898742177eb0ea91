"""Tries to refute the rows of an earlier release that are in doubt; see `store/doubts.py`."""

import contextlib
import itertools
import time
from collections.abc import Iterator

from bnbexp.config.generated import Block
from bnbexp.config.plugins import Plugin, made_by
from bnbexp.config.schema import Config
from bnbexp.core.families import Family
from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.core.status import Limits
from bnbexp.core.variant import make_variant
from bnbexp.errors import InputError, RunError
from bnbexp.formats.yaml_file import YamlFile
from bnbexp.problems import PROBLEMS, instance_from
from bnbexp.search.driver import Search
from bnbexp.store.folder import Store, Stored
from bnbexp.store.table import Outline, Row

_SECONDS_EACH, _SECONDS_IN_ALL = 1, 60


def refutations(store: Store, problem: Problem, doubted: list[Row]) -> Iterator[str]:
    """A short search of today's may find a solution that a row's bound rules out."""
    deadline = time.monotonic() + _SECONDS_IN_ALL
    for row in doubted:
        if time.monotonic() > deadline:
            return
        with contextlib.suppress(InputError, TypeError):  # a damaged instance is reported anyway
            instance = instance_from(problem.name, store.load(row["digest"]).data or {})
            search = Search(problem, instance, make_variant(problem, "tuned", {}))
            value = search.run(float(problem.maximise), Limits(seconds=_SECONDS_EACH)).value
            if problem.beats(value, row["bound"]):
                cause = f"the bound {row['bound']} cuts off a solution of value {value}"
                yield f"{row['instance']}: {row['key']}: {cause}"


def other_instances(store: Store, plan: Outline, plugins: tuple[Plugin, ...]) -> Iterator[str]:
    """Where a stored solution is worth something else on the instance that the family makes."""
    problem, digests = PROBLEMS[plan["problem"]], {e["instance"]: e for e in plan["instances"]}
    with contextlib.suppress(InputError):  # without its config, the rows just stay in doubt
        file = YamlFile(store.folder / "config.yaml")
        for index, given in enumerate(file.validated(Config).instances):
            if given.files:
                continue
            block = Block(file, ("instances", index), given, problem, made_by(plugins, Family))
            for name, _, _, instance in block.instances():
                if name in digests and instance.digest != digests[name]["digest"]:
                    yield from _misvalued(name, instance, store.load(digests[name]["digest"]))


def _misvalued(name: str, instance: Instance, stored: Stored) -> Iterator[str]:
    for record in itertools.chain(*stored.attempts.values()):
        if record.get("value") is not None:
            try:
                value = instance.evaluate(record["assignment"])
            except RunError as error:
                cause = str(error)
            else:
                cause = "" if value == record["value"] else f"a solution is worth {value}"
            if cause:
                yield f"{name}: the study solved another instance; on its family's, {cause}"
                return
