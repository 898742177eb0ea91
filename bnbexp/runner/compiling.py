"""Compiles ahead of time, on all cores: what some units need, or all that there is."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator

from bnbexp.core.problem import Problem, Variant
from bnbexp.core.variant import PRESETS, make_variant
from bnbexp.errors import InputError
from bnbexp.jit import compiler
from bnbexp.jit.parallel import Compilation
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.runner.unit import Unit, example_searches
from bnbexp.search.driver import Search
from bnbexp.search.first_use import all_pieces


def compile_for(units: list[Unit], jobs: int = 1) -> None:
    compile_searches(example_searches(units), jobs)


def compile_searches(searches: list[Search], jobs: int) -> None:
    if jobs > 1 and not compiler.is_switched_off():
        with Compilation(jobs) as compilation:
            compilation.wait_for(_pieces_of(searches))
    for search in searches:
        search.link()


def every_piece() -> list[compiler.Piece]:
    return _pieces_of(
        Search(problem, problem.generate(8, m, 0), variant)
        for problem in map(PROBLEMS.__getitem__, BUILT_IN)
        for variant in _variants(problem)
        for m in (1, 2)  # a single knapsack has routines of its own
    )


def compile_everything(jobs: int) -> tuple[int, int]:
    """Returns how many pieces there are, and how many of them were in the cache already."""
    pieces = every_piece()
    cached = sum(map(compiler.is_cached, pieces))
    with Compilation(jobs) as compilation:
        compilation.wait_for(pieces)
    for piece in pieces:
        if not compiler.is_cached(piece):  # so that what a helper met is shown
            compiler.build(piece)
    return len(pieces), cached


def _pieces_of(searches: Iterable[Search]) -> list[compiler.Piece]:
    return list({piece.name: piece for search in searches for piece in all_pieces(search)}.values())


def _variants(problem: Problem) -> Iterator[Variant]:
    """Each preset with each scheme of profiles, and then with each other choice in turn."""
    changes = [{axis: choice} for axis, choices in problem.axes.items() for choice in choices]
    schemes = [{}, *(change for change in changes if "profiles" in change)]
    for preset, scheme, change in itertools.product([*PRESETS, *problem.presets], schemes, changes):
        with contextlib.suppress(InputError):  # these do not go together
            yield make_variant(problem, preset, scheme | change)
