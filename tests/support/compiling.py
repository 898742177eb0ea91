"""Fills the cache with the steps that most tests need."""

from bnbexp.api import start_search
from bnbexp.cores import available_cores
from bnbexp.problems import PROBLEMS
from bnbexp.runner import compiling


def compile_all():
    searches = [
        start_search(problem.generate(4, 2, 0), preset, {})
        for problem in PROBLEMS.values()
        for preset in ("paper", "tuned")
    ]
    compiling.compile_searches(searches, available_cores())
