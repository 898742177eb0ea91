import heapq
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bnbexp import InputError, read, refine, solve
from bnbexp.api import start_search
from bnbexp.core.status import Limits
from bnbexp.problems import PROBLEMS
from bnbexp.search import heap
from bnbexp.search.tree import size_of
from tests.support.commands import python
from tests.support.places import INPUTS

HARD = PROBLEMS["knapsack"].generate(100, 15, 0)
ENDLESS = {"alpha": 1, "preset": "paper", "selection": "BFS"}


@given(st.lists(st.integers(-1, 4), max_size=80))
def test_the_heap_pops_like_the_standard_one(keys):
    ours, theirs = heap.Entry.empty(80), []
    for rank, key in enumerate(keys):
        if key >= 0:
            heap.push(ours, len(theirs), key, rank)
            heapq.heappush(theirs, (-key, -rank))
        elif theirs:
            first = (-ours[0].key, -ours[0].rank)
            heap.pop(ours, len(theirs))
            assert first == heapq.heappop(theirs)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"node_limit": 7}, "node_limit"),
        ({"time_limit": 0.01}, "time_limit"),
        ({"memory_mb": 1}, "memory_limit"),
    ],
)
def test_a_limit_ends_the_search_with_a_solution_and_a_bound(limit, status):
    result = solve(HARD, **ENDLESS, **limit)
    assert result.status == status
    assert HARD.evaluate(result.assignment) == result.value < result.bound == 752.5625
    assert result.nodes == limit.get("node_limit", result.nodes)
    assert size_of(result.search.tree) <= limit.get("memory_mb", 2048) * 2**20


@pytest.mark.parametrize("problem", PROBLEMS)
def test_going_on_equals_never_having_stopped(problem):
    own = PROBLEMS[problem]
    instance, options = own.generate(16, 4, 2), {"preset": "paper", "profiles": "NONE"}
    loose, tight = ({own.tolerance: value} for value in ((0.5, 1) if own.maximise else (0.5, 0)))
    direct, first = solve(instance, **tight, **options), solve(instance, **loose, **options)
    second = refine(first, node_limit=2, **tight)
    assert second.nodes == first.nodes + 2 < direct.nodes
    last = refine(second)
    assert (last.nodes, last.value, last.assignment) == (
        direct.nodes,
        direct.value,
        direct.assignment,
    )


def test_the_history_encloses_the_optimum_and_changes_nothing():
    instance, options = PROBLEMS["unrelated"].generate(12, 4, 0), {"epsilon": 0, "preset": "paper"}
    result = solve(instance, history=True, selection="DFS", **options)
    assert result.nodes == solve(instance, selection="DFS", **options).nodes
    assert len(result.history) > 5
    assert result.history.bound.max() <= result.value <= result.history.value.min()


def test_refinement_only_tightens_and_needs_the_search():
    result = solve(HARD, alpha=0.9)
    with pytest.raises(InputError, match="looser"):
        refine(result, alpha=0.8)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    with pytest.raises(InputError, match="copy"):
        refine(copy)


def test_two_threads_may_refine_one_result():
    first = solve(HARD, node_limit=2, **ENDLESS)
    with ThreadPoolExecutor(2) as threads:
        results = list(threads.map(lambda _: refine(first, node_limit=5000), range(2)))
    assert sorted(result.nodes for result in results) == [5002, 10_002]


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_a_root_that_is_cut_short_leaves_a_solution_and_can_be_finished(preset):
    instance = PROBLEMS["unrelated"].generate(150, 100, 0)
    cut = solve(instance, epsilon=1000, preset=preset, time_limit=1e-9)
    whole = refine(cut, epsilon=0.5, node_limit=1)
    assert 0 < cut.bound <= whole.bound <= whole.value <= cut.value
    assert instance.evaluate(cut.assignment) == cut.value


def test_ctrl_c_returns_the_best_solution_and_the_search_can_go_on():
    first = solve(HARD, alpha=1, preset="paper", selection="DFS", node_limit=1)
    stopped = first.search.run(1, Limits(), lambda _: signal.raise_signal(signal.SIGINT))
    assert stopped.status == "interrupted" and HARD.evaluate(stopped.assignment) == stopped.value
    assert refine(stopped, node_limit=5).nodes == stopped.nodes + 5
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_kernels_give_the_same_as_plain_python():
    """Without the JIT, every index is checked too."""
    program = (
        "from bnbexp import solve; from bnbexp.problems import PROBLEMS\n"
        "for p in PROBLEMS.values():\n"
        "  for preset in 'paper', 'tuned':\n"
        "    for seed in range(3):\n"
        "      r = solve(p.generate(7, 3, seed), preset=preset, **{p.tolerance: int(p.maximise)})\n"
        "      print(r.nodes, r.value, r.bound, r.held)"
    )
    plain = python(program, jit=False)
    assert python(program, jit=True) == plain and len(plain) == 24


def test_a_search_that_stops_before_its_root_claims_only_what_greedy_shows():
    """The core's dynamic program counts work before the root has any bound."""
    instance = read(INPUTS / "in-doubt/stopped-early.json")
    search = start_search(instance, "tuned", {})
    stopped = search.run(1, Limits(), lambda _: signal.raise_signal(signal.SIGINT))
    assert search.model.timer.work > 0 and search.progress.opened == 0
    assert stopped.value < 9_565_079_790 <= stopped.bound
    assert refine(stopped).value == 9_565_079_790
