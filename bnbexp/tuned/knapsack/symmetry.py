"""Knapsacks with equal room are interchangeable."""

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import inlined
from bnbexp.knapsack.subproblem import Subproblem
from bnbexp.search.model import Model


def attach(model: Model) -> None:
    model.steps["symmetry"] = Step(equal_knapsack, model.data)


@inlined
def equal_knapsack(node: Subproblem) -> float:
    """Whether an earlier knapsack has the room that the child's had before it got the item."""
    child = node.exchange.request[0]
    if child.choice < len(node.room):
        for earlier in range(child.choice):
            if node.room[earlier] == node.room[child.choice] + node.weights[child.item]:
                return 1.0
    return 0.0
