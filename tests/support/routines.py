"""Each routine alone: its switches, instances that it takes on, and what shows that it ran."""

import contextlib
import math
import sys
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

from bnbexp import Identical, Knapsack, Uniform, Unrelated
from bnbexp.api import start_search
from bnbexp.jit import kernels
from bnbexp.search import clock
from bnbexp.tuned import turns
from bnbexp.tuned.context import Context
from bnbexp.tuned.tuning import Tuning
from tests.support.odd_instances import least_makespan, most_profit, odd_instance


def _knapsack(profits, weights, rooms):
    best = most_profit(*(np.array(x, np.int64) for x in (profits, weights, rooms)))
    return Knapsack(profits, weights, rooms), best


def one_knapsack(random):
    """Profits are close to weights, so that no bound ends the search at once."""
    top = random.choice([10**3, 10**5, 10**9])
    weights = [random.randint(top // 4, top) for _ in range(random.randint(8, 13))]
    profits = [weight + random.randint(0, top // 200) for weight in weights]
    return _knapsack(profits, weights, [sum(weights) // 2])


def tight_knapsacks(random):
    """The best items for all the room together are hard to split among the knapsacks."""
    weights = [random.randint(200, 900) for _ in range(random.randint(10, 13))]
    profits = [weight + random.randint(0, 200) for weight in weights]
    share = sum(weights) // 4
    return _knapsack(profits, weights, [share + random.randint(-99, 99) for _ in range(3)])


def close_times(random):
    times = [[random.randint(30, 100) for _ in range(4)] for _ in range(random.randint(7, 10))]
    return Unrelated(times), least_makespan(np.array(times))


def _even_lengths(random):
    return [6 * random.randint(20, 60) for _ in range(random.randint(7, 10))]


def on_identical(random):
    lengths = _even_lengths(random)
    return Identical(lengths, 4), least_makespan(np.array([[t] * 4 for t in lengths]))


def on_uniform(random):
    lengths, speeds = _even_lengths(random), [1, 2, 2, 3]
    times = np.array([[t // speed for speed in speeds] for t in lengths])
    return Uniform(lengths, speeds), least_makespan(times)


class Alone(NamedTuple):
    problem: str
    switches: str  # the last is the routine's own; the others are what it needs
    suited: Callable
    signs: str  # as `noting` counts them

    def __str__(self):
        return f"{self.problem}-{self.switches.split()[-1]}"

    @property
    def axes(self):
        return {"preset": "paper", "profiles": "NONE"} | dict.fromkeys(self.switches.split(), "on")

    def instance(self, random):
        """With its optimum."""
        if random.random() < 0.6:
            return self.suited(random)
        return odd_instance(self.problem, random, most=11)

    def check_that_it_ran(self, noted):
        assert all(noted[sign] for sign in self.signs.split()), (self.signs, noted)


# These improvements work on single nodes. All others are routines.
AT_THE_NODES = """early_pruning local_search symmetry integer_bounds subset_sums machine_knapsacks
bin_packing""".split()
ALONE = [
    Alone("knapsack", "core_dp", one_knapsack, "core._expand bound solution"),
    Alone("knapsack", "core_dp core_first", one_knapsack, "core._expand before_the_root bound"),
    Alone(
        "knapsack", "core_dp exact_split", tight_knapsacks, "pair_repacking.repack solution bound"
    ),
    Alone("knapsack", "bucket_dp", one_knapsack, "heaviest_first._decide bound solution"),
    Alone("knapsack", "lagrangian", tight_knapsacks, "lagrangian._descend bound"),
    Alone("knapsack", "repacking", tight_knapsacks, "repacking._walk solution"),
    Alone("knapsack", "branch_and_price", tight_knapsacks, "pattern_lp.solve bound solution"),
    Alone("unrelated", "counting", close_times, "bound"),
    Alone("unrelated", "configuration_lp", close_times, "configurations._ascend bound"),
    Alone("unrelated", "ejection_chains", close_times, "ejection_chains._improve solution"),
    Alone("unrelated", "lagrangian_tree", close_times, "job_multipliers.descend bound solution"),
    *(
        Alone(problem, switch, suited, signs)
        for problem, suited in (("identical", on_identical), ("uniform", on_uniform))
        for switch, signs in (
            ("repacking", "pair_repacking.repack solution"),
            ("pattern_lp", "pattern_lp.solve bound"),
            ("common_divisor", "first_bound"),
        )
    ),
]


@contextlib.contextmanager
def short_turns(share=3000):
    """Routines go first and in small calls, so that small instances get through them all."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "_SECONDS_BETWEEN_PAUSES", 1e9)
        patch.setattr(turns, "_HEAD_START", 1)
        patch.setattr(turns, "_ROUTINE_SHARE", share)
        for name, module in list(sys.modules.items()):
            if name.startswith("bnbexp.tuned."):
                own = [k for k in kernels.OPTIONS if k.__module__ == name]
                frozen = {constant for k in own for constant in k.__code__.co_names}
                for constant, value in (("_WORK_A_CALL", 3000), ("_LEAST_STEP", 0.9), ("_WAIT", 1)):
                    if hasattr(module, constant) and constant not in frozen:
                        patch.setattr(module, constant, value)
        yield


@contextlib.contextmanager
def noting():
    """Counts the routines' kernels by name, and how often a routine gained a bound or a value."""
    noted, run, run_routine = Counter(), Context.run, turns.Turns._run

    def running(context, kernel, *arguments):
        noted[f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}"] += 1
        assert kernel in context.listed
        noted["before_the_root"] += not context._progress.opened
        return run(context, kernel, *arguments)

    def running_routine(partner, *arguments):
        progress, child = partner._context._progress, partner._context._child
        bound, incumbent = float(progress.dual_bound), float(child.incumbent)
        run_routine(partner, *arguments)
        noted["bound"] += bool(progress.dual_bound > bound)
        noted["solution"] += bool(child.incumbent < incumbent)

    def beginning(partner, model, tuning):
        begin(partner, model, tuning)
        partner._context.listed = partner.first_kernels + partner.kernels
        noted["first_bound"] += bool(partner._progress.dual_bound > -math.inf)

    begin = turns.Turns.__init__
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(turns.Turns, "__init__", beginning)
        patch.setattr(Context, "run", running)
        patch.setattr(turns.Turns, "_run", running_routine)
        yield noted


def search_with(routine, instance):
    """The paper's search, with this routine before its root."""
    search = start_search(instance, "paper", {})
    search.model.partner = turns.Turns(search.model, Tuning(before_the_root={"ties": routine}))
    return search
