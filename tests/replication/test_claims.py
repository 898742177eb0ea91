"""Made-up results drive each claim to each verdict."""

import itertools

import pandas as pd
import pytest

from bnbexp.analysis.effects import Verdict
from bnbexp.replication import evidence, verdicts
from bnbexp.replication.claims import CLAIMS
from bnbexp.replication.evidence import Finding

GRIDS = {
    "knapsack": ([(100, 15)], ["HUB", "DFS", "BFS"], ["CE", "PPW"], ["DANTZIG"], ["MT"]),
    "unrelated": (
        [(5, 2), (10, 2), (100, 2), (50, 10), (100, 5)],
        ["LLB", "DFS", "BFS"],
        ["MMP"],
        ["BS", "LR"],
        ["AS", "BM"],
    ),
}


def made_up(problem, seeds=20):
    sizes, *axes = GRIDS[problem]
    variants = [("bnb", *choices) for choices in itertools.product(*axes)]
    rows = [
        (f"{size}{seed}", *size, seed, *variant)
        for size, seed in itertools.product(sizes, range(seeds))
        for variant in [*variants, ("scip-plain", "", "", "", "")]
    ]
    columns = "instance n m seed solver selection branching bounding rounding".split()
    return pd.DataFrame(rows, columns=columns).assign(
        problem=problem,
        nodes=100.0,
        seconds=1.0,
        gap=0.02,
        finished=True,
        cut_off=False,
        status="tolerance",
    )


def each_verdict(inputs):
    return list(zip(inputs, Verdict, strict=True))


def claim(start):
    (found,) = [claim for claim in CLAIMS if claim.text.startswith(start)]
    return found


# The claim, whose runs are changed, and in which metric.
RATIOS = [
    ("HUB needs", "selection == 'HUB'", "nodes"),
    ("LLB has", "selection == 'LLB'", "gap"),
    ("BFS has", "selection == 'BFS'", "gap"),
    ("DFS is faster", "selection == 'DFS'", "seconds"),
    ("Plain SCIP is faster at (100", "solver == 'scip-plain'", "seconds"),
    ("LLB needs", "selection == 'LLB'", "nodes"),
    ("LLB takes", "selection == 'LLB'", "seconds"),
    ("BM does", "rounding == 'BM'", "nodes"),
    ("The best variant", "bounding == 'BS'", "nodes"),
    ("Plain SCIP is faster at (50", "solver == 'scip-plain'", "seconds"),
]
FACTORS = {Verdict.HOLDS: (0.5, 0.8), Verdict.FAILS: (2, 1.2), Verdict.INCONCLUSIVE: (0.5, 2)}


def scaled(problem, who, metric, factors, seeds=20):
    runs = made_up(problem, seeds)
    chosen = runs.eval(who)
    runs.loc[chosen, metric] *= runs.seed[chosen].map(lambda seed: factors[seed % len(factors)])
    return runs


@pytest.mark.parametrize("verdict", Verdict)
@pytest.mark.parametrize(("start", "who", "metric"), RATIOS)
def test_claims_that_something_is_smaller(start, who, metric, verdict):
    own = claim(start)
    assert own.test(scaled(own.problem, who, metric, FACTORS[verdict])).verdict == verdict


@pytest.mark.parametrize(("factors", "verdict"), each_verdict([(0.98, 1.03), (2, 3), (0.3, 3)]))
def test_no_difference_needs_a_narrow_interval(factors, verdict):
    runs = scaled("knapsack", "branching == 'CE'", "gap", factors)
    assert claim("CE and PPW").test(runs).verdict == verdict


@pytest.mark.parametrize(("wins", "verdict"), each_verdict([3, 0, 2]))
def test_several_cases_are_three_however_the_rest_go(wins, verdict):
    runs = scaled("knapsack", "branching == 'PPW'", "nodes", [0.5] * wins + [9] * (20 - wins))
    assert claim("In several").test(runs).verdict == verdict


@pytest.mark.parametrize(("factors", "verdict"), each_verdict([(0.5, 0.5, 1), (2, 3), (1,)]))
@pytest.mark.parametrize(
    ("start", "who", "metric"),
    [
        ("HUB + CE is", "selection == 'HUB' and branching == 'CE'", "nodes"),
        ("HUB often", "selection == 'HUB'", "gap"),
    ],
)
def test_often_means_more_often_than_the_rivals(start, who, metric, factors, verdict):
    assert claim(start).test(scaled("knapsack", who, metric, factors)).verdict == verdict


def test_a_gap_is_also_shown_where_both_runs_finish():
    runs = scaled("knapsack", "selection != 'HUB'", "gap", [1, 10])
    evidence = claim("HUB often").test(runs.assign(finished=runs.gap < 0.1)).evidence
    assert evidence[1].startswith("gap, HUB / DFS: 0.32")
    assert evidence[2] == "where both finish: 1.00 [1.00, 1.00], 10 instances"


@pytest.mark.parametrize(("finishers", "verdict"), each_verdict([1, 19, 10]))
def test_dfs_reaches_the_limit(finishers, verdict):
    runs = made_up("knapsack")
    assert claim("DFS cons").test(runs.assign(finished=runs.seed < finishers)).verdict == verdict


@pytest.mark.parametrize(("factors", "verdict"), each_verdict([(10,), (2,), (0.1, 6)]))
def test_the_two_problems_gaps(factors, verdict):
    runs = pd.concat([scaled("knapsack", "n > 0", "gap", factors), made_up("unrelated")])
    assert claim("Knapsack gaps").test(runs).verdict == verdict


@pytest.mark.parametrize(("factors", "verdict"), each_verdict([(50, 90), (1, 2), (1, 15)]))
def test_scip_is_judged_on_the_authors_times_against_its_time_in_the_paper(factors, verdict):
    runs = scaled("knapsack", "n > 0", "seconds", factors, seeds=4)
    assert claim("Plain SCIP is faster at (100").on_their_times(runs).verdict == verdict


@pytest.mark.parametrize(
    ("finishers", "verdict"),
    each_verdict(["selection == 'HUB'", "selection == 'HUB' or seed == 3", "seed < 0"]),
)
def test_only_hub_finishes(finishers, verdict):
    runs = made_up("knapsack")
    assert claim("Only HUB").test(runs.assign(finished=runs.eval(finishers))).verdict == verdict


@pytest.mark.parametrize(("one_gap", "verdict"), each_verdict([0, 0.001, None]))
def test_every_variant_reaches_the_optimum(one_gap, verdict):
    runs = made_up("unrelated")
    runs.loc[runs.n != 50, "gap"] = 0
    runs.loc[0, "gap"] = one_gap
    assert claim("Every variant").test(runs).verdict == verdict


def test_the_evidence_gives_the_effect_and_one_rival_is_enough_to_fail():
    finding = claim("HUB needs").test(scaled("knapsack", "selection == 'DFS'", "nodes", [0.25]))
    assert finding.verdict == Verdict.FAILS
    assert finding.evidence[0] == "nodes, HUB / DFS: 4.00 [4.00, 4.00], 20 instances"


def test_few_instances_or_censoring_decide_nothing():
    arguments = ("knapsack", "selection == 'HUB'", "nodes", [0.5])
    for runs in (scaled(*arguments, seeds=4), scaled(*arguments).assign(cut_off=True)):
        assert claim("HUB needs").test(runs).verdict == Verdict.INCONCLUSIVE


@pytest.mark.parametrize("own", CLAIMS, ids=lambda own: own.text)
def test_a_claim_that_the_runs_do_not_cover_is_left_out(own):
    runs = made_up(own.problem.replace("both", "knapsack"))
    runs = runs.query("selection == 'BFS' and branching != 'PPW' and n > 5")
    assert own.test(runs.query("bounding != 'LR' and rounding != 'BM'")) is None


def test_the_largest_experiment_decides_and_settings_are_compared_within_one():
    holds, unclear = Finding(Verdict.HOLDS, []), Finding(Verdict.INCONCLUSIVE, [])
    trials = [
        verdicts.Trial(CLAIMS[0], *trial)
        for trial in [
            ("a-small", 12, verdicts.USUAL, holds),
            ("b-varied", 84, verdicts.USUAL, unclear),
            ("b-varied", 84, ("oldest", "natural"), unclear),  # it has only fewer seeds
            ("b-varied", 84, ("newest", "reversed"), holds),
            ("c-study", 330, verdicts.USUAL, holds),
        ]
    ]
    assert verdicts.judge(trials) == [(trials[4], [trials[3]], None)]


@pytest.mark.parametrize(
    ("elsewhere", "caveat"), [(100, "it rests on the size (50, 10)"), (50, "")]
)
def test_a_verdict_that_rests_on_one_size_is_narrow(elsewhere, caveat):
    runs = pd.DataFrame(
        {"instance": f"{m}-{seed}", "n": 50, "m": m, "selection": rule, "nodes": nodes + seed}
        for m, seed in itertools.product((2, 5, 10), range(20))
        for rule, nodes in (("LLB", 10 if m == 10 else elsewhere), ("BFS", 100))
    ).assign(solver="bnb", branching="", bounding="", rounding="", finished=True, cut_off=False)
    finding = evidence.compare("selection", "LLB", ["BFS"], "nodes", runs)
    assert (finding.verdict, finding.caveat) == (Verdict.HOLDS, caveat)
