"""Machines of equal speed and equal load are interchangeable."""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.steps import Wrapped
from bnbexp.tuned.tuning import Tuning


def attach(model: Model, tuning: Tuning) -> None:
    model.steps.wrap("fix", fix_unless_equal_machine, model.data)


@inlined
def fix_unless_equal_machine(step: Wrapped) -> float:
    return 1.0 if call(step.inner[0]) == 1 and not _has_a_twin(step.data) else 0.0


@inlined
def _has_a_twin(node: Subproblem) -> bool:
    """Return whether an earlier machine is just like the child's was before it got the job."""
    child = node.exchange.child[0]
    before = node.overheads[child.choice] - node.sizes[child.item, 0]
    for earlier in range(child.choice):
        if node.speeds[earlier] == node.speeds[child.choice] and node.overheads[earlier] == before:
            return True
    return False
