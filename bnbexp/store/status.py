"""This module counts how far an experiment has come."""

from typing import NamedTuple

from bnbexp.store.folder import Store
from bnbexp.store.rows import Outline, Row, planned


class Progress(NamedTuple):
    done: int
    missing: int
    failures: dict[str, list[str]]  # by cause: what failed
    unproved: int  # instances whose optimum was asked for and is not proved
    withdrawn: dict[str, str]  # by instance: why an optimum that was stored no longer counts
    refuted: dict[str, str]  # by instance: how a run contradicts its known optimum
    doubts: list[str]  # about what an earlier release has stored

    @property
    def failed(self) -> int:
        return sum(map(len, self.failures.values()))

    def describe(self, examples: int | None = 3) -> str:
        lines = [f"{self.done:,} done, {self.failed:,} failed, {self.missing:,} missing"]
        if self.unproved:
            lines[0] += f"; no proved optimum, so no gap, for {self.unproved:,} instances"
        lines += [f"  {name}: {cause}" for name, cause in (self.withdrawn | self.refuted).items()]
        lines += [f"  {line}" for line in self.doubts]
        for cause, what in self.failures.items():
            lines.append(f"  {len(what):,} failed: {cause}")
            lines += [f"    {name}" for name in what[:examples]]
            lines += ["    ..."] if examples and len(what) > examples else []
        return "\n".join(lines)


def describe_doubts(rows: list[Row], examples: int | None) -> list[str]:
    """Describe the doubts by cause, with the rows' names below each."""
    doubts: dict[str, dict[str, None]] = {}
    for row in rows:
        if row["in_doubt"] and row["status"] != "error":
            doubts.setdefault(row["in_doubt"], {})[f"{row['instance']}  {row['key']}"] = None
        if row["optimum_in_doubt"]:
            doubts.setdefault(row["optimum_in_doubt"], {})[f"{row['instance']}  the optimum"] = None
    lines = []
    for cause, names in doubts.items():
        lines.append(
            f"{len(names):,} IN DOUBT, from an earlier release: {cause}. Run the config again"
        )
        lines += [f"  {name}" for name in list(names)[:examples]]
        if examples and len(names) > examples:
            lines.append("  ...; `bnbexp status --all` names all")
    return lines


def count_unasked(store: Store, plan: Outline) -> int:
    """Count the stored runs that the current config does not ask for."""
    digests, keys = {e["digest"] for e in plan["instances"]}, {run["key"] for run in plan["runs"]}
    return sum(
        len(store.load(digest).attempts.keys() - (keys if digest in digests else set()))
        for digest in store.digests()
    )


def progress(store: Store, plan: Outline, rows: list[Row], examples: int | None = 20) -> Progress:
    failures: dict[str, list[str]] = {}
    for row in rows:
        if row["status"] == "error":
            failures.setdefault(row["message"], []).append(f"{row['instance']}  {row['key']}")
    done = len(rows) - sum(map(len, failures.values()))
    unsolved = {
        r["instance"]: r for r in rows if plan["ground_truth"] and r["optimum_source"] != "solver"
    }
    unproved = unsolved.keys() - {row["instance"] for row in rows if row["optimum_proven"]}
    for name, row in unsolved.items():
        stored = store.load(row["digest"])
        # A dead worker fails its runs and its optimum with one cause, which counts once.
        if stored.truth_error and not stored.truth and stored.truth_error not in failures:
            failures.setdefault(f"ground truth: {stored.truth_error}", []).append(name)
    withdrawn = {
        row["instance"]: f"an optimum was withdrawn, since {row['withdrawn'][0]}; "
        + (f"it is {row['optimum']}" if row["optimum_proven"] else "`bnbexp run` solves it again")
        for row in rows
        if row["withdrawn"] and plan["ground_truth"]
    }
    refuted = {
        row["instance"]: f"a run contradicts known_optima: {row['message']}"
        for row in rows
        if row.get("message") and row["status"] != "error"
    }
    missing = planned(plan) - len(rows)
    doubts = describe_doubts(rows, examples)
    return Progress(done, missing, failures, len(unproved), withdrawn, refuted, doubts)
