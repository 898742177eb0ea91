"""Compiles ahead of time, on all cores: what some units need, or all that there is."""

import contextlib
import itertools
from collections.abc import Iterable, Iterator

from bnbexp.core.problem import Problem, Variant
from bnbexp.core.variant import PRESETS, make_variant
from bnbexp.errors import InputError
from bnbexp.jit import compiler
from bnbexp.jit.parallel import fill_cache
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.runner.unit import Unit, example_searches
from bnbexp.search.driver import Search


def compile_for(units: list[Unit]) -> None:
    searches = example_searches(units)
    fill_cache(_pieces_of(searches))
    for search in searches:
        search.link()


def every_piece() -> list[compiler.Piece]:
    return _pieces_of(
        Search(problem, problem.generate(8, m, 0), variant)
        for problem in map(PROBLEMS.__getitem__, BUILT_IN)
        for variant in _variants(problem)
        for m in (1, 2)  # a single knapsack has routines of its own
    )


def compile_everything() -> tuple[int, int]:
    """Return how many pieces there are, and how many of them are new."""
    pieces = every_piece()
    fill_cache(new := compiler.missing(pieces))
    for piece in compiler.missing(new):  # this shows the error that a worker has met
        compiler.build(piece)
    return len(pieces), len(new)


def _pieces_of(searches: Iterable[Search]) -> list[compiler.Piece]:
    return list({piece.name: piece for search in searches for piece in search.pieces()}.values())


def _variants(problem: Problem) -> Iterator[Variant]:
    """Yield each preset with each scheme of profiles, and then with each other choice in turn."""
    changes = [{axis: choice} for axis, choices in problem.axes.items() for choice in choices]
    schemes = [{}, *(change for change in changes if "profiles" in change)]
    for preset, scheme, change in itertools.product([*PRESETS, *problem.presets], schemes, changes):
        with contextlib.suppress(InputError):  # these do not go together
            yield make_variant(problem, preset, scheme | change)
