"""Two rules of one's own. The config beside this file runs them."""

from bnbexp import branching_rule, selection_rule


@selection_rule
def midway(node):
    """Halfway between a node's bound and its rounded solution; the highest comes first."""
    return (node.bound + node.value) / 2


@branching_rule("knapsack")
def heaviest(node):
    best = node.fractional[0]
    for item in node.fractional:
        if node.weights[item] > node.weights[best]:
            best = item
    return best
