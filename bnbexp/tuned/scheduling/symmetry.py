"""Machines of equal speed and equal load are interchangeable."""

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import inlined
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model


def attach(model: Model) -> None:
    model.steps["symmetry"] = Step(equal_machine, model.data)


@inlined
def equal_machine(node: Subproblem) -> float:
    """Whether an earlier machine is just like the child's was before it got the job."""
    child = node.exchange.request[0]
    before = node.overheads[child.choice] - node.sizes[child.item, 0]
    for earlier in range(child.choice):
        if node.speeds[earlier] == node.speeds[child.choice] and node.overheads[earlier] == before:
            return 1.0
    return 0.0
