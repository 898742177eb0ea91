"""The parts of the Lagrangian branch-and-bound, and the whole, against independent answers."""

import itertools
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from bnbexp import Unrelated, solve
from bnbexp.api import start_search
from bnbexp.core.status import Limits
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.baselines import run_baseline
from bnbexp.tuned.context import Context
from bnbexp.tuned.scheduling import core_tables, lagrangian_tree
from bnbexp.tuned.scheduling.core_tables import Machine, Pairs
from bnbexp.tuned.scheduling.count_multipliers import count_lp_multipliers
from tests.support.odd_instances import least_makespan, odd_instance

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def subsets(n):
    return np.array(list(itertools.product((0, 1), repeat=n)))


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_shrunk_sizes_let_the_same_sets_fit(random):
    least, spread = random.choice([0, 3, 100, 1000]), random.choice([0, 2, 20])
    sizes = np.array([least + random.randint(0, spread) for _ in range(8)])
    room, shrunk = random.randint(0, sizes.sum() + 5), sizes.copy()
    smaller = core_tables._shrink(shrunk, room)
    assert ((subsets(8) @ sizes <= room) == (subsets(8) @ shrunk <= smaller)).all()
    assert smaller <= room and (least < 1000 or smaller < 1400)


def test_shrinking_does_not_overflow():
    sizes = np.array([1, 10**11, 10**11])
    assert core_tables._shrink(sizes, 10**11 + 5) == 10**11 + 5 and sizes[0] == 1


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_a_machines_bound_and_losses_are_those_of_enumeration(random):
    n, span = 9, random.choice([(0, 9), (10, 40), (100, 110)])
    sizes = np.array([random.randint(*span) for _ in range(n)])
    profits = np.maximum(0, sizes + [random.uniform(-4, 4) for _ in range(n)])
    room = random.randint(0, sizes.sum())
    fitting = subsets(n)[subsets(n) @ sizes <= room]
    machine, tables = Machine.new()[0], core_tables.new_tables(n)
    machine.last, machine.room, machine.places = n, room, fitting.sum(axis=1).max()
    machine.count_multiplier, reach = random.choice([0, 0, 5]), random.choice([0, 3, 1000])
    pairs = Pairs(np.arange(n), np.zeros(n, int), sizes, np.zeros(n, bool), np.zeros(n))
    core_tables.set_load_multiplier(machine, pairs, profits)
    core_tables.pack(machine, pairs, profits, tables, reach)
    if_in, if_out = np.empty((2, n))
    core_tables.write_losses(machine, tables, if_in, if_out)

    values = fitting @ profits
    assert values.max() - 1e-9 <= machine.bound <= values.max() + 0.01
    assert sizes[pairs.is_taken].sum() <= room
    assert profits[pairs.is_taken].sum() == pytest.approx(values.max(), abs=0.01)
    for job, (used, losses) in itertools.product(range(n), ((1, if_in), (0, if_out))):
        if len(kept := values[fitting[:, job] == used]):
            loss = machine.bound - kept.max()
            assert min(loss, reach) - 0.02 <= losses[job] <= loss + 1e-9


def context_for(instance):
    search = start_search(instance, "paper", {})
    return Context(search.model)


@pytest.mark.parametrize("times", [(100, 200), (1000, 1100), (1, 30)])
def test_the_count_multipliers_are_optimal_for_their_lp(times):
    instance, (n, m) = PROBLEMS["unrelated"].generate(30, 5, 1, times=times), (30, 5)
    times, places = np.array(instance.times), np.array([6, 6, 6, 6, 7])
    loads, counts = np.hstack([np.diag(row) for row in times]), np.tile(np.eye(m), n)
    peer = linprog(
        np.append(np.zeros(n * m), 1),
        A_ub=np.block([[loads, -np.ones((m, 1))], [counts, np.zeros((m, 1))]]),
        b_ub=np.append(np.zeros(m), places),
        A_eq=np.hstack([np.kron(np.eye(n), np.ones(m)), np.zeros((n, 1))]),
        b_eq=np.ones(n),
    )
    steps = count_lp_multipliers(context_for(instance), times, places)
    with pytest.raises(StopIteration) as end:
        for _ in range(100):
            next(steps)
    of_loads, of_counts = end.value.value
    bound = (of_loads * times + of_counts).min(axis=1).sum() - of_counts @ places
    assert peer.fun - 0.5 < bound <= peer.fun + 1e-6 and of_counts.min() >= 0


def alone(instance):
    """The bound and the makespan that the routine reaches with no help but the root's."""
    search = start_search(instance, "paper", {})
    search.run(0, Limits(nodes=1))
    context = Context(search.model)
    context.memory, context.root_multipliers = 2**30, search.tree.warm_starts[0].copy()
    context.raise_bound(search.tree.nodes[0].bound if search.progress.opened else context.incumbent)
    steps = lagrangian_tree._routine(instance, search.model.data, context)
    while context.dual_bound < context.incumbent and next(steps, "end") != "end":
        pass
    return context.dual_bound, context.incumbent


def test_alone_it_proves_the_optima_of_enumeration(monkeypatch):
    backtrack, backtracks = lagrangian_tree._Tree._backtrack, []
    monkeypatch.setattr(
        lagrangian_tree._Tree, "_backtrack", lambda tree: backtracks.append(1) or backtrack(tree)
    )
    for seed in range(240):
        random = np.random.RandomState(seed)
        low, high, base = [(1, 100, 1), (100, 120, 1), (1000, 1100, 1), (1, 12, 90)][seed % 4]
        times = random.randint(low, high, (12, random.randint(2, 6)))
        times += random.randint(0, base, (12, 1))
        assert alone(Unrelated(times)) == (least_makespan(times),) * 2, seed
    assert len(backtracks) > 50


def test_on_odd_instances_it_claims_no_false_bound():
    closed = 0
    for seed in range(300):
        instance, best = odd_instance("unrelated", Random(seed), most=11)
        if instance.scaled.exact:
            floor, incumbent = alone(instance)
            assert floor <= best * instance.scaled.scale <= incumbent, seed
            closed += floor == incumbent
    assert closed > 150


@pytest.mark.parametrize("family", ["uncorrelated", "job_correlated", "machine_correlated"])
def test_against_cp_sat_where_enumeration_cannot_go(family):
    for seed in range(3):
        instance = PROBLEMS["unrelated"].generate(24, 4, seed, family)
        peer = run_baseline(instance, "cp-sat", 0, Limits(None, 20))
        assert alone(instance) == (peer["bound"], peer["value"])


def test_it_closes_nearly_equal_times_that_the_preset_otherwise_leaves_open():
    instance = PROBLEMS["unrelated"].generate(100, 10, 110, times=(1000, 1100))
    options = {"epsilon": 0, "node_limit": 3}
    assert solve(instance, **options, lagrangian_tree="off").status == "node_limit"
    assert solve(instance, **options).status == "optimal"
