"""This module holds what a plan still lacks, as units of work."""

from pathlib import Path

from bnbexp.config.plan import Plan
from bnbexp.core.instance import Instance
from bnbexp.errors import InputError
from bnbexp.runner.reuse import reusable
from bnbexp.runner.unit import Unit
from bnbexp.solvers.truth import Truth
from bnbexp.store.code import has_changed
from bnbexp.store.folder import OPTIMUM, Store
from bnbexp.store.library import Library, bundled
from bnbexp.store.rows import standing_record

Shard = tuple[int, int]  # I of N, counting from 1


class Optima:
    """These are proved optima from outside one experiment: in the libraries, and in the folders
    beside it.
    """

    def __init__(self, plans: list[Plan], out: Path, *more: Path) -> None:
        near = [
            plan.path.parent / place for plan in plans for place in ("../instances", "instances")
        ]
        self._folders = [*more, Path("instances"), *near, bundled() / "instances"]
        self._library: Library | None = None
        self._stores = [Store(units.parent) for units in sorted(out.glob("*/units"))]

    def find(self, instance: Instance) -> Truth | None:
        self._library = self._library or Library(self._folders)
        if truth := self._library.find(instance):
            return truth
        for store in self._stores:
            try:
                stored = store.load(instance.digest)
            except InputError:  # a newer format
                continue
            truth = stored.truth
            if truth and truth.proven and not stored.optimum_in_doubt:
                return truth._replace(reused=True)
        return None


def pending_units(
    plan: Plan, store: Store, optima: Optima | None, shard: Shard = (1, 1), again: bool = False
) -> tuple[list[Unit], list[Path]]:
    """Return the units to do, and the damaged files met.

    Without `optima`, reused ones do not count.
    """
    instances = list(dict.fromkeys(entry.instance for entry in plan.entries))
    runs = {run.key: (run, run._asdict()) for run in plan.runs}.values()
    units, damaged = [], []
    for instance in instances[shard[0] - 1 :: shard[1]]:
        stored = store.load(instance.digest)
        damaged += stored.damaged
        outdated = [
            run.key
            for run, _ in runs
            if any(again or has_changed(r, plan.plugins) for r in stored.attempts.get(run.key, ()))
        ]
        for key in outdated:
            del stored.attempts[key]
        if outdated and plan.problem.is_users:  # its optimum rests on the same code
            outdated, stored.truth = [*outdated, OPTIMUM], None
        stored_truth = stored.truth if plan.effort else None
        stored_truth = None if stored_truth and stored_truth.reused and not optima else stored_truth
        missing = tuple(
            run
            for run, fields in runs
            if not standing_record(plan.problem, fields, stored, stored_truth)
        )
        if stored.optimum_in_doubt:
            stored_truth = None
        truth, effort = None, None
        if plan.effort and not (stored_truth and stored_truth.proven):
            is_suspect = stored.withdrawn or OPTIMUM in (*outdated, *stored.forgotten)
            truth = optima.find(instance) if optima and not is_suspect else None
            is_settled = truth or (stored_truth and stored_truth.settles(plan.effort))
            effort = None if is_settled else plan.effort
        if missing or truth or effort:
            sources = tuple(Store(store.folder.parent / name) for name in plan.reuse if not again)
            work = (missing, plan.limits, plan.plugins, truth, effort, plan.effort, sources)
            fresh = [
                run
                for run in missing
                if not again and run.key not in (*outdated, *stored.forgotten)
            ]
            kept = reusable(plan.problem, fresh, stored, plan.plugins) if stored.attempts else {}
            opened = tuple(plan.opened.items())
            units.append(Unit(store, instance, *work, tuple(outdated), opened, kept))
    return units, damaged
