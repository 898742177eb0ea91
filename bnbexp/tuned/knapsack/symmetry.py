"""Knapsacks with equal room are interchangeable."""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined
from bnbexp.knapsack.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.steps import Wrapped
from bnbexp.tuned.tuning import Tuning


def attach(model: Model, tuning: Tuning) -> None:
    model.steps.wrap("fix", fix_unless_equal_knapsack, model.data)


@inlined
def fix_unless_equal_knapsack(step: Wrapped) -> float:
    return 1.0 if call(step.inner[0]) == 1 and not _has_a_twin(step.data) else 0.0


@inlined
def _has_a_twin(node: Subproblem) -> bool:
    """Return whether an earlier knapsack has the room that the child's had before it
    got the item.
    """
    child = node.exchange.child[0]
    if child.choice < len(node.room):
        for earlier in range(child.choice):
            if node.room[earlier] == node.room[child.choice] + node.weights[child.item]:
                return True
    return False
