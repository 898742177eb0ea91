"""Bellman's table is filled by NumPy in plain Python, and cell by cell in compiled code."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bnbexp.jit.compiler import compiled
from bnbexp.tuned.shared.bellman import fill_table
from tests.support.brute_force import bellmans_optimum

ITEMS = st.lists(st.tuples(st.integers(0, 25), st.integers(-5, 1000)), max_size=8)


def table_by(fill, sizes, values, capacity):
    table = np.full((len(sizes) + 1, capacity + 4), np.nan)
    fill(table, np.arange(len(sizes)), np.array(sizes, np.int64), np.array(values, float), capacity)
    return table


@given(ITEMS, st.integers(0, 40))
def test_both_ways_give_the_same_bits_and_the_optimum(items, capacity):
    sizes, profits = [size for size, _ in items], [profit for _, profit in items]
    values = [profit / 7 for profit in profits]
    plain = table_by(fill_table, sizes, values, capacity)
    assert plain.tobytes() == table_by(compiled(fill_table), sizes, values, capacity).tobytes()
    assert round(7 * plain[0, capacity]) == bellmans_optimum(profits, sizes, capacity)
    assert np.isnan(plain[:, capacity + 1 :]).all()
