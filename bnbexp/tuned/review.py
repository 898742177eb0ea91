"""This module reviews a rounded child, by a local search now and then, and by a second bound."""

from typing import NamedTuple

from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.search import certificate
from bnbexp.search.model import Model
from bnbexp.search.state import Ledger
from bnbexp.tuned.tuning import Tuning

_SPACING = 8  # the node count grows by an eighth between two local searches


class Parts(Record):
    local_search: Call
    tighten: Call
    next_local_search: int  # a node count


class Review(NamedTuple):
    parts: Rows[Parts]
    ledger: Ledger


def attach(model: Model, tuning: Tuning) -> None:
    parts = Parts.new()
    pairs = [(parts[0].local_search, tuning.local_search), (parts[0].tighten, tuning.tighten)]
    if helpers := [(slot, step) for slot, step in pairs if step]:
        model.steps.helpers += helpers
        model.steps["review"] = Step(improve, Review(parts, model.ledger))


@inlined
def improve(review: Review) -> float:
    parts, ledger = review.parts[0], review.ledger
    child, progress = ledger.exchange.child[0], ledger.progress[0]
    bound = max(child.bound, progress.dual_bound)
    is_due = parts.local_search.code != 0 and child.nodes >= parts.next_local_search
    if is_due and not certificate.is_within_tolerance(ledger, bound):
        parts.next_local_search = child.nodes + 1 + child.nodes // _SPACING
        child.stopping_value = bound * ledger.settings[0].factor + 1e-9
        certificate.offer(ledger, call(parts.local_search))
    if parts.tighten.code and not certificate.is_within_tolerance(ledger, bound):
        child.bound = max(child.bound, call(parts.tighten))
    return 0.0
