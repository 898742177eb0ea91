"""Solves each problem under each preset and scheme of profiles, and prints the results as JSON.

`python -m tests.support.cold_path` does so with trials so short that every search must compile.
"""

import contextlib
import itertools
import json
import math

import bnbexp
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.search import first_use
from tests.support.places import INPUTS


def outcomes():
    found = {
        "thirteen jobs": bnbexp.solve(bnbexp.read(INPUTS / "thirteen-jobs.json"), preset="paper")
    }
    for name, preset in itertools.product(BUILT_IN, ["paper", "authors", "tuned"]):
        problem = PROBLEMS[name]
        options = {problem.tolerance: 0.999 if problem.maximise else 0.002, "node_limit": 400}
        for profiles in problem.axes.get("profiles", ["NONE"]):
            axes = {} if problem.maximise else {"profiles": profiles}
            with contextlib.suppress(bnbexp.InputError):  # these do not go together
                result = bnbexp.solve(problem.generate(24, 5, 1), preset=preset, **options, **axes)
                found[f"{name}, {preset}, {profiles}"] = result
    assert not any(result.search.interpreted for result in found.values())
    return {
        case: [result.status, result.value, result.bound, result.nodes, result.assignment]
        for case, result in found.items()
    }


if __name__ == "__main__":
    first_use._SECONDS_A_TRIAL, first_use._seconds_left = 0.001, math.inf
    print(json.dumps(outcomes()))
