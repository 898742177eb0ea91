"""Two improvements that are settings of the loop, and so serve any problem."""

from bnbexp.core.problem import Improvement
from bnbexp.search.model import Model


def _prune_early(model: Model) -> None:
    model.early_pruning = True


def _round_bounds(model: Model) -> None:
    model.integer_bounds = True


EARLY_PRUNING = Improvement("early_pruning", _prune_early)
INTEGER_BOUNDS = Improvement("integer_bounds", _round_bounds)
