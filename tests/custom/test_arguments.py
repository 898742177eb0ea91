"""A study solves the instance that the user made, and every run gets its own."""

import json
from collections import Counter, OrderedDict, defaultdict, namedtuple
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnbexp as api
from bnbexp.custom.declare import as_instance
from tests.support.commands import bnbexp, config, runs
from tests.support.places import INPUTS


@api.problem("holder", maximise=True)
class Holder:
    """Its one solution is worth the number of times that `relax` has been called on it."""

    def __init__(self, thing):
        self.n, self.thing, self.calls = 0, thing, 0

    def evaluate(self, solution):
        return self.calls

    def relax(self, fixed):
        self.calls += 1
        return self.calls, None

    def round(self, fixed, shares):
        return []

    def branch(self, fixed, shares):
        return 0


def stored_and_read(thing):
    instance = as_instance(Holder(thing))
    return instance.from_dict(json.loads(json.dumps(instance.to_dict()))).original.thing


def spelled(value):
    """With every type, at every depth."""
    if isinstance(value, dict):
        parts = [getattr(value, "default_factory", None), *map(spelled, value.items())]
    elif isinstance(value, set | frozenset):
        parts = sorted(map(spelled, value))
    elif isinstance(value, list | tuple):
        parts = list(map(spelled, value))
    else:
        parts = [value, getattr(value, "dtype", None), getattr(value, "shape", None)]
    return f"{type(value)}{parts!r}"


SCALARS = [None, True, 1, 2**70, 1.0, 0.1, "", "a", "bnbexp:tuple", range(1, 9, 2)]
SCALARS += [np.int32(7), np.float32(0.1), np.True_, np.str_("a")]
ARRAYS = [np.arange(6).reshape(2, 3), np.zeros((0, 2), "f4"), np.array(["ab"]), np.array(True)]
DICTS = [dict, dict, OrderedDict, Counter, lambda pairs: defaultdict(list, pairs)]


def some_key(random, depth):
    if depth == 0 or random.random() < 0.5:
        return random.choice(SCALARS)
    parts = [some_key(random, depth - 1) for _ in range(random.randint(0, 3))]
    return random.choice([tuple, frozenset])(parts)


def some_value(random, depth=3):
    if depth == 0 or random.random() < 0.2:
        return random.choice([some_key(random, 2), random.choice(ARRAYS)])
    pairs = {
        some_key(random, 1): some_value(random, depth - 1) for _ in range(random.randint(0, 3))
    }
    parts = list(pairs.values())
    return random.choice([parts, tuple(parts), set(pairs), random.choice(DICTS)(pairs)])


@given(st.randoms(use_true_random=True))
def test_arguments_come_back_with_their_types(random):
    thing = some_value(random)
    assert spelled(stored_and_read(thing)) == spelled(thing)


def test_a_key_that_looks_like_a_type_is_a_key():
    assert stored_and_read({"bnbexp:tuple": [1]}) == {"bnbexp:tuple": [1]}


def study_of(make):
    family = api.instance_family("holder")(lambda n, m, random: make())
    grid = {"selection": ["HUB", "DFS", "BFS"]}
    study = {"problem": Holder, "instances": {"family": family, "n": 1}, "grid": grid}
    return api.run_experiment(study | {"ground_truth": False}, jobs=1)


@pytest.mark.parametrize(
    "thing", [Fraction(1, 3), [namedtuple("Edge", "u v")(0, 1)], np.ma.ones(2)]
)
def test_what_would_not_come_back_can_be_solved_but_is_refused_by_name(thing):
    assert api.solve(Holder(thing)).value == 1
    with pytest.raises(api.InputError, match=r"__init__ of Holder .* thing: a \w+"):
        study_of(lambda: Holder(thing))
    assert not Path("results").exists()


def test_an_object_that_its_family_changes_afterwards_is_refused():
    def changed():
        holder = Holder([1])
        holder.thing.append(2)
        return holder

    with pytest.raises(api.InputError, match=r"does not give self\.thing again"):
        study_of(changed)


def test_no_search_sees_what_another_has_changed():
    assert study_of(lambda: Holder(0)).value.tolist() == [1, 1, 1]


@pytest.mark.parametrize(("study", "best"), [("tuples", "5"), ("inplace", "12")])
def test_a_study_agrees_with_solve(study, best):
    bnbexp("run", INPUTS / f"in-doubt/{study}.yaml", "--jobs", 1)
    assert {(row["optimum"], row["value"]) for row in runs(f"results/{study}")[:1]} == {
        (best, best)
    }
    assert "brute force on 1 instances" in bnbexp("verify")
    bnbexp("generate", INPUTS / f"in-doubt/{study}.yaml")
    plugin = INPUTS / f"in-doubt/{study}.py"
    answer = bnbexp("solve", f"instances/{study}.jsonl", "--plugin", plugin, "--alpha", 1, "--json")
    assert json.loads(answer)["value"] == int(best)


def test_a_baseline_cannot_change_a_built_in_instance_for_the_others():
    Path("rival.py").write_text(
        "import bnbexp\n@bnbexp.baseline('knapsack')\ndef rival(instance, tolerance, seconds):\n"
        "    instance.scaled = bnbexp.Knapsack([1], [1], [1]).scaled\n"
        "    return [None] * instance.n"
    )
    bnbexp("run", config(plugins="rival.py", baselines="rival"))
    bnbexp("run", config(name="alone"))
    assert [row for row in runs() if row["solver"] == "bnb"] == runs("results/alone")
