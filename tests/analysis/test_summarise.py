"""The four rules of a fair mean, against a plain calculation."""

import itertools
import math
from random import Random

import pandas as pd
import pytest
from scipy.stats import gmean

import bnbexp as api

STATUSES = ["tolerance"] * 9 + [
    "guaranteed",
    "feasible",
    "node_limit",
    "no_solution",
    "error",
    None,
]


def random_runs(random):
    rows, sources = [], random.choice([["solver"], ["ours"], ["solver", "ours", ""], ["ours", ""]])
    for n, seed in itertools.product((5, 9), range(random.randint(1, 7))):
        source = random.choice(sources)
        for variant in "ABC":
            if status := random.choice(STATUSES):
                has_gap = source and status != "no_solution"
                rows.append(
                    {"instance": f"{n}-{seed}", "n": n, "variant": variant, "status": status}
                    | {"nodes": random.randint(1, 999), "seconds": random.uniform(0.1, 9)}
                    | {"gap": random.choice([0, random.random()]) if has_gap else math.nan}
                    | {"optimum_source": source}
                )
    fixed = {"problem": "knapsack", "experiment": "e", "solver": "bnb", "alpha": 0.9, "m": 1}
    return pd.DataFrame(rows).assign(**fixed)


def by_hand(group, variant):
    sound = group[group.status != "error"]
    counts = sound.groupby("instance").size()
    own = sound[sound.variant == variant]
    own = own[own.instance.map(counts) == sound.variant.nunique()]
    all_have_one = (group.optimum_source != "").all()
    known = own[own.optimum_source.isin(["solver", "ours" if all_have_one else "solver"])]
    return {
        "instances": len(own),
        "finished": own.status.isin(["tolerance", "guaranteed"]).sum(),
        "cut_off": own.status.isin(["node_limit", "no_solution"]).sum(),
        "nodes": gmean(own.nodes + 10) - 10 if len(own) else math.nan,
        "seconds": gmean(own.seconds) if len(own) else math.nan,
        "gap": gmean(known.gap.fillna(1) + 0.001) - 0.001 if len(known) else math.nan,
    }


def test_random_tables_with_failed_cut_off_and_missing_runs():
    for seed in range(40):
        runs = random_runs(Random(seed))
        table = api.summarise(runs, by="size", shift={"nodes": 10})
        assert list(table) == ["n", "m", "variant", *by_hand(runs, "A")]
        assert len(table) == runs.groupby(["n", "variant"]).ngroups
        for row in table.to_dict("records"):
            wanted = by_hand(runs[runs.n == row["n"]], row["variant"])
            assert {key: row[key] for key in wanted} == pytest.approx(wanted, nan_ok=True), seed


def test_an_instance_counts_once_however_often_it_is_repeated():
    runs = random_runs(Random(1)).query("variant == 'A'").assign(status="optimal")
    repeated = pd.concat([runs, runs[:1], runs[:1]])
    pd.testing.assert_frame_equal(api.summarise(repeated), api.summarise(runs))


@pytest.mark.parametrize("shift", [{"node": 1}, {"nodes": -1}, {"nodes": "ten"}, 10])
def test_a_bad_shift_is_refused(shift):
    with pytest.raises(api.InputError, match="shift"):
        api.summarise(random_runs(Random(0)), shift=shift)
