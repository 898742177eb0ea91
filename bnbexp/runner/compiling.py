"""Compiles what some units need before their workers start, on all cores."""

from bnbexp.jit import cache, compiler
from bnbexp.jit.calls import Step
from bnbexp.runner import pool
from bnbexp.runner.unit import Unit, example_searches
from bnbexp.search import linking
from bnbexp.search.driver import Search

_missing: list[tuple[Step, compiler.Layout]] = []  # forked workers find them here


def compile_for(units: list[Unit], jobs: int = 1) -> None:
    compile_searches(example_searches(units), jobs)


def compile_searches(searches: list[Search], jobs: int) -> None:
    if pool.FORKS and jobs > 1 and not compiler.is_switched_off():
        found = {
            (step.function, step.rule, shape): (step, shape)
            for search in searches
            for step, shape in linking.uncompiled(search.model, search.tree)
        }
        _missing[:] = found.values()
        if len(_missing) > 1:
            cache.announce()
            list(pool.each(_compile, range(len(_missing)), jobs))  # a failure shows again below
    for search in searches:
        search.link()


def _compile(index: int) -> None:
    compiler.address(*_missing[index])
