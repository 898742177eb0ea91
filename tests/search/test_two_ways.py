"""Every kernel runs both as plain Python and compiled. The two must agree, turn by turn."""

import contextlib
import os
import signal
import sys
import threading
from random import Random

from bnbexp import Identical, Knapsack
from bnbexp.api import start_search
from bnbexp.core.problem import name_of
from bnbexp.core.status import Limits
from bnbexp.custom.declare import as_instance
from bnbexp.jit import kernels
from bnbexp.problems import PROBLEMS
from tests.custom import problems
from tests.support.odd_instances import odd_instance
from tests.support.routines import search_with, short_turns

# Only a user's rule, which is always compiled, leads to these.
NEVER_PLAIN = """own_bound own_rounding relaxation_view _write_shares _holds snapped _fail probe
    write_solution write_shares bound_children _seed_generators bound_and_round
    fix_if_allowed""".split()
PAPER = {
    "knapsack": [{"branching": "PPW", "selection": "DFS"}, {"branching": "K", "selection": "BFS"}],
    "unrelated": [
        {"bounding": "LR", "ties": "random", "rounding": "BM"},
        {"branching": "LJ", "profiles": "SIM"},
        {"branching": "LJ", "profiles": "NEAR"},
    ],
    "uniform": [{"rounding": "BM"}, {"profiles": "NEAR"}],
    "identical": [{"rounding": "LS", "selection": "BFS"}, {"profiles": "NEAR"}],
}


class Enough(Exception):
    pass


@contextlib.contextmanager
def noting_calls(codes):
    def note(frame, event, _):
        codes.add(frame.f_code)

    sys.settrace(note), threading.settrace(note)
    try:
        yield
    finally:
        sys.settrace(None), threading.settrace(None)


def course(instance, axes, interpreted, turns, nodes):
    problem, seen = PROBLEMS[instance.problem], []
    search = start_search(instance, "paper", axes).link(interpreted)

    def watch(search):
        numbers = (search.child.incumbent, search.progress.dual_bound, search.model.timer.work)
        best = search.model.exchange.best.tolist() if numbers[0] < float("inf") else None
        seen.append((int(search.metrics.nodes), *numbers, best))
        if len(seen) == turns:
            raise Enough

    with contextlib.suppress(Enough):
        result = search.run(0.999 if problem.maximise else 0.001, Limits(nodes), watch)
        seen.append((result.status, result.value, result.bound, result.held))
    return seen


def cases(name):
    """The paper's rules, and then each improvement alone."""
    switches = [{"profiles": "NONE", axis: "on"} for axis in PROBLEMS[name].switches]
    authors = PROBLEMS[name].presets.get("authors")
    for axes in [authors, {"node_count": "authors"}, {"stop_test": "authors"}] if authors else ():
        yield PROBLEMS[name].generate(9, 3, 1), axes, 12
    if name == "knapsack":
        weights = [2 * (900 + 37 * k * k % 700) for k in range(14)]
        yield Knapsack(weights, weights, [15_001]), {"bucket_dp": "on"}, 5000
        yield Knapsack(weights, weights, [15_001]), {"subset_sums": True, "integer_bounds": True}, 5
        even = [4 + 2 * (k % 4) for k in range(50)]  # the core must try them all
        yield Knapsack([*even, 41], [*even, 55], [171]), {"core_dp": "on", "core_first": "on"}, 5
    if name == "unrelated":
        yield PROBLEMS[name].generate(10, 4, 2, times=(100, 120)), {"lagrangian_tree": "on"}, 12
    for axes in [{}, *PAPER[name], *switches]:
        for seed in range(3):
            yield odd_instance(name, Random(seed + 11), most=9)[0], axes, 12
        yield PROBLEMS[name].generate(9, 3, 1), axes, 12


@short_turns()
def test_they_agree_and_every_kernel_is_reached():
    reached = set()
    many_nodes = (Identical([100 + 7 * k % 23 for k in range(13)], 4), {"selection": "BFS"}, 600)
    for instance, axes, nodes in [many_nodes, *(case for name in PROBLEMS for case in cases(name))]:
        compiled = course(instance, axes, False, 40, nodes)
        with noting_calls(reached):
            plain = course(instance, axes, True, 40, nodes)
        assert plain == compiled, (instance.to_dict(), {a: name_of(c) for a, c in axes.items()})
    with noting_calls(reached):
        cover = as_instance(problems.costly(6, 1))
        plain = course(cover, {}, True, 40, 99)
    assert plain == course(cover, {}, False, 40, 99)
    missed = {f"{k.__module__}.{k.__name__}" for k in kernels.OPTIONS if k.__code__ not in reached}
    missed.discard("bnbexp.plugins.probing._enter")
    assert {name for name in missed if name.rpartition(".")[2] not in NEVER_PLAIN} == set()


def endless(context):
    def spin():
        while True:
            pass

    context.run(spin)
    yield


def stuck_search():
    return search_with(endless, Identical([12, 8, 8, 6, 5, 5, 4], 3)).link(interpreted=True)


def test_plain_python_is_stopped_by_the_time_limit_wherever_it_is():
    threads = threading.active_count()
    assert stuck_search().run(0, Limits(seconds=0.05)).status == "time_limit"
    assert threading.active_count() <= threads


def test_and_by_ctrl_c():
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    result = stuck_search().run(0, Limits())
    assert result.status == "interrupted" and result.value >= 16
