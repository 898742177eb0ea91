"""An instance's optimum, from a library solver that knows nothing of our search."""

from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.errors import RunError
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends

SOLVERS = ("scip", "cp-sat")
# SCIP's tolerances are 1e-6, so beyond this it cannot tell neighbouring integers apart.
_SCIP_MAGNITUDE = 10**6


class Effort(NamedTuple):
    solver: str = "scip"
    seconds: float = 120


class Truth(NamedTuple):
    """The best solution found. Its value is the optimum only if `proven`."""

    value: Number | None
    proven: bool
    assignment: list[int | None] | None
    solver: str  # as asked for
    seconds: float  # as allowed
    reused: bool = False

    def settles(self, effort: Effort) -> bool:
        """Whether solving again with this effort would be pointless."""
        return self.proven or (self.solver == effort.solver and self.seconds >= effort.seconds)


def find_optimum(instance: Instance, effort: Effort) -> Truth:
    mip = PROBLEMS[instance.problem].strong_mip(instance)
    if effort.solver == "scip" and mip.magnitude <= _SCIP_MAGNITUDE:
        answer = backends.ortools_scip(mip, effort.seconds)
    else:
        answer = backends.cp_sat(mip, effort.seconds)
    if answer.values is None:
        return Truth(None, False, None, *effort)
    assignment = list(mip.decode(answer.values))
    try:
        value = instance.evaluate(assignment)
    except RunError:  # feasible within the solver's tolerance only
        return Truth(None, False, None, *effort)
    proven = answer.finished and abs(instance.objective(assignment) - answer.bound) < 0.5
    return Truth(value, proven, assignment, *effort)
