"""Records, calls by address, and what they assume of Python, NumPy and Numba."""

import math
from typing import NamedTuple

import numpy as np
import pytest

from bnbexp.errors import RunError
from bnbexp.jit import callees, compiler, intrinsics, kernels
from bnbexp.jit.calls import INTERPRETED, Call, Callback, Signature, Step, call
from bnbexp.jit.records import Int32, Record, as_array


class Account(Record):
    next: Call
    balance: float = -math.inf
    owner: Int32
    branch: Int32 = 7


class Books(NamedTuple):
    accounts: np.ndarray
    table: np.ndarray


@pytest.fixture
def total():
    @kernels.kernel
    def corner(table):
        return table[-1, -1]

    @kernels.kernel
    def total(books):
        account = books.accounts[0]
        account.balance = corner(books.table) + account.branch + call(account.next)
        return account.balance

    yield total
    del kernels.OPTIONS[total], kernels.OPTIONS[corner]


def compiled(function, books):
    step = Step(lambda data, rule: rule(data), books, compiler.prepared_numba().njit(function))
    kernels.inlined(step.function)
    try:
        compiler.prepared_numba()
        return Signature(compiler.address(step, compiler.layout(books), own=True))(id(books))
    finally:
        del kernels.OPTIONS[step.function]


def test_a_new_record_has_its_defaults_and_shares_its_array():
    rows = Account.new(2)
    rows[1].owner = 3
    assert as_array(rows)[["balance", "owner", "branch"]].tolist() == [
        (-math.inf, 0, 7),
        (-math.inf, 3, 7),
    ]


@pytest.mark.parametrize("has_internals", [True, False])
def test_compiled_code_reads_strided_arrays_and_calls_back(total, has_internals, monkeypatch):
    if not has_internals:
        monkeypatch.setattr(callees, "_RELIED_ON", ("_gone",))
    assert bool(callees.options()) == has_internals
    books = Books(Account.new(), np.arange(24.0).reshape(4, 6)[::2, ::2])
    callback = Callback(lambda: 100.0, [])
    books.accounts[0].next.code = callback.code
    assert compiled(total, books) == books.accounts[0].balance == 16 + 7 + 100


def test_plain_python_calls_a_step_by_its_id():
    target, step = Call.new()[0], Step(sum, (1, 2))
    target.code, target.data = INTERPRETED, id(step)
    assert call(target) == 3


def test_what_a_callback_raises_is_kept_and_it_can_be_called_again():
    errors, answers = [], iter([0, 4])
    callback, target = Callback(lambda: 1 / next(answers), errors), Call.new()[0]
    target.code = callback.code
    assert math.isnan(call(target)) and call(target) == 0.25
    assert [type(error) for error in errors] == [ZeroDivisionError]


def test_layouts_differ_wherever_numbas_types_do():
    table = np.zeros((2, 2))
    tables = [table, table.T, table[0], table.astype(int), kernels.read_only(table)]
    assert len({compiler.layout((each,)) for each in tables}) == 5
    assert compiler.layout((np.ones((9, 9)),)) == compiler.layout((table,))


def test_an_unknown_layout_of_objects_is_refused(monkeypatch):
    intrinsics.check_layouts.__wrapped__()
    monkeypatch.setattr(intrinsics, "_ITEMS", intrinsics._ITEMS - 8)
    with pytest.raises(RunError, match="NUMBA_DISABLE_JIT"):
        intrinsics.check_layouts.__wrapped__()
