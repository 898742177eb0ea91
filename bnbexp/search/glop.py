"""This module calls GLOP so that it ends: by its own count of work, at the deadline,
or at Ctrl-C.
"""

from concurrent.futures import wait
from typing import Any

import numpy as np

from bnbexp.jit.background import in_background
from bnbexp.jit.kernels import Floats
from bnbexp.search.clock import Timer

_SMALL = 2000  # entries; such an LP reaches its limits sooner than anyone would wait for it


class Glop:
    def __init__(self, rows: int, columns: int, entries: int, settings: str = "") -> None:
        from ortools.linear_solver import linear_solver_pb2, pywraplp

        self._reply = linear_solver_pb2.MPSolutionResponse()
        self.solver: Any = pywraplp.Solver.CreateSolver("GLOP")
        self._size = rows + columns + entries
        pivots = 1000 + 50 * (rows + columns)
        # Its own verdict on precision is absolute, and would turn down every LP with large numbers.
        self.solver.SetSolverSpecificParametersAsString(
            f"change_status_to_imprecise: false max_number_of_iterations: {pivots} "
            f"max_deterministic_time: {1e-7 * pivots * (self._size + 100):f} {settings}"
        )

    def solve(self, timer: Timer) -> bool:
        """Solve, and return whether GLOP claims an optimum.

        No other answer of its says anything about the LP.
        """
        if self._size <= _SMALL:
            return self.solver.Solve() == self.solver.OPTIMAL
        solving = in_background(self.solver.Solve)
        while wait([solving], 0.01).not_done:
            if timer.is_up():
                self.solver.InterruptSolve()
        return solving.result() == self.solver.OPTIMAL

    def solution(self) -> tuple[Floats, Floats]:
        """Return the rows' multipliers and the variables' values.

        This is far quicker than one by one.
        """
        self.solver.FillSolutionResponseProto(self._reply)
        return np.array(self._reply.dual_value), np.array(self._reply.variable_value)
