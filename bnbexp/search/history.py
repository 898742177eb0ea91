"""This module defines when the loop tells the driver that a history may need a row."""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined
from bnbexp.search import frontier
from bnbexp.search.tree import Tree


@inlined
def note_a_change(tree: Tree) -> None:
    if not tree.steps[0].sample.code:
        return
    progress, incumbent = tree.progress[0], tree.exchange.child[0].incumbent
    bound, is_due = frontier.lowest_bound(tree), tree.metrics[0].nodes >= progress.next_sample
    if incumbent != progress.sampled_incumbent or (is_due and bound != progress.sampled_bound):
        progress.sampled_incumbent, progress.sampled_bound = incumbent, bound
        call(tree.steps[0].sample)
