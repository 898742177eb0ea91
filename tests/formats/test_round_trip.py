"""Random instances, written in every form and read back; and the same files, damaged."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Unrelated, read, read_all

pytestmark = pytest.mark.filterwarnings("error::bnbexp.errors.InputWarning")


def lines(*rows):
    return "".join(" ".join(map(str, np.atleast_1d(row))) + "\n" for row in rows).encode()


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def forms(random):
    """By name: the file's content, the options that it needs, and the instance."""
    n, m, c = random.randint(5, 9), random.randint(2, 4), random.randint(30, 99)
    p, w, t = ([random.randint(10, 99) for _ in range(n)] for _ in range(3))
    matrix = np.array([[random.randint(10, 99) for _ in range(m)] for _ in range(n)])
    reals, pairs = matrix / 7, list(zip(p, w, strict=True))
    one, many = Knapsack(p, w, [c]), Knapsack(p, w, [c] * m)
    jobs, shop, items = Identical(t, m), Unrelated(matrix), pd.DataFrame({"Weight": w, "price": p})
    blocks = "".join(f"{j},{a},{b},0\n" for j, (a, b) in enumerate(pairs, 1))
    fanjul = [[x for pair in enumerate(row) for x in pair] for row in matrix]
    times = {"problem": "unrelated"}
    headed = times | {"header": 1}
    return {
        "json": (json.dumps(many.to_dict()).encode(), {}, many),
        "dellamico": (lines(m, n, *[c] * m, *zip(w, p, strict=True)), {}, many),
        "plain": (lines((n, c), *pairs), {"format": "plain"}, one),
        "capacity-first": (lines((c, n), *pairs), {"columns": "profit,weight"}, one),
        "kplib": (lines(n, c, *pairs), {}, one),
        "pisinger": (f"x\nn {n}\nc {c}\nz 0\ntime 0\n{blocks}-----\n".encode(), {}, one),
        "jooken": (lines(n, *((j, *pair) for j, pair in enumerate(pairs)), c), {}, one),
        "pcmax": (lines(("p", "p_cmax", n, m), (*t, 0)), {}, jobs),
        "frangioni": (lines(m, n, *t), {}, jobs),
        "fanjul": (lines((n, m), m, *fanjul), {}, shop),
        "matrix": (lines((n, m), *matrix), {"format": "matrix"} if m == 2 else {}, shop),
        "braun": (lines((n, m, 0), *matrix.flat), {}, shop),
        "savetxt": (saved(lambda f: np.savetxt(f, reals)), times, Unrelated(reals)),
        "frame": (saved(pd.DataFrame(reals).to_csv), times, Unrelated(reals)),
        "no index": (saved(lambda f: pd.DataFrame(matrix).to_csv(f, index=False)), headed, shop),
        "series": (saved(pd.Series(t).to_csv), {"machines": m}, jobs),
        "items": (saved(items.to_csv), {"capacities": [c]}, one),
        "items.xlsx": (saved(items.to_excel), {"capacities": [c]}, one),
        "matrix.xlsx": (saved(pd.DataFrame(matrix).to_excel), times, shop),
    }


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_every_form_reads_back_and_no_damage_gives_a_traceback(random):
    junk = [
        b"",
        b"\n",
        b",",
        b'"',
        b"-",
        b"1e999",
        b"x",
        b"\0",
        b" 0 ",
        b"inf",
        b"[",
        b";",
        b"\xff",
    ]
    for name, (content, options, instance) in forms(random).items():
        Path("file").write_bytes(content)
        assert read("file", **options) == instance, name
        for _ in range(12):
            damaged = content
            for _ in range(random.randint(1, 3)):
                at, cut = random.randint(0, len(damaged)), random.choice([0, 1, 5, 999])
                damaged = damaged[:at] + random.choice(junk) + damaged[at + cut :]
            Path("file").write_bytes(damaged)
            other = random.choice([{}, {"transpose": True}, {"lines": "2-"}, {"columns": "2,1"}])
            with contextlib.suppress(InputError):
                assert read_all("file", **random.choice([options, options | other, other]))
