"""This module holds the answers with which the report begins, in plain words.

Each is there if its runs are.
"""

from collections.abc import Iterator
from typing import NamedTuple

from bnbexp.analysis.effects import Verdict
from bnbexp.analysis.export import ratio_text
from bnbexp.errors import counted
from bnbexp.replication import child_order, necessity
from bnbexp.report.gathering import Gathered


class Answer(NamedTuple):
    text: str
    section: str  # the anchor of its evidence


def findings(gathered: Gathered) -> list[Answer]:
    finders = (_worst_cases, _promises, _necessity, _published_rows, _claims, _child_order)
    return [answer for find in finders for answer in find(gathered)]


def _worst_cases(gathered: Gathered) -> Iterator[Answer]:
    if (worst := gathered.worst) and worst.rivals:
        text = (
            f"The choice of rules matters. For each of {counted(len(worst.rivals), 'common rule')} "
            f"there is a knapsack of at most {worst.from_n} items on which it needs over "
            f"{worst.limit:,} nodes (subproblems). On the same families, the paper’s rules need "
            f"at most {worst.nodes:,} nodes for up to {worst.n:,} items."
        )
        if worst.own_n:
            text += (
                f" They can still be slow: on {worst.own_n} equal items they too need over "
                f"{worst.limit:,} nodes."
            )
        yield Answer(text, "worst-cases")


def _promises(gathered: Gathered) -> Iterator[Answer]:
    sections = [study.section for study in gathered.studies]
    if any(section["failed"] for section in sections) or any(x.broken for x in gathered.limits):
        text = "Some of these runs failed, or broke a theorem's bound."
    elif any(section["broken"] for section in sections):
        text = "Some of these runs break the ratio that their rule or problem promises."
    elif any(section["refuted"] for section in sections):
        text = "Some of these runs contradict a known optimum."
    else:
        text = (
            f"We found none among these {sum(section['runs'] for section in sections):,} runs "
            "that returns a worse solution than it promises"
        )
        untested = sum(not limit.tested for limit in gathered.limits)
        text += ", or that grows larger than a theorem allows." if gathered.limits else "."
        if untested:
            text += (
                f" However, {untested} of the theorems’ {len(gathered.limits)} bounds are too "
                "large for these runs to test."
            )
    yield Answer(text, "bounds" if gathered.limits else "")


def _necessity(gathered: Gathered) -> Iterator[Answer]:
    if gathered.necessity:
        survives, lost, measured = map(necessity.count, necessity.Outcome)
        text = (
            f"The theorems need some of their rules, but not all. Of {survives + lost + measured} "
            f"ways to swap a rule, {survives} provably keep the guarantee, {lost} provably lose "
            f"it, and {measured} loses it as far as we have measured. Any rule for selecting "
            "nodes will do, if the search also sets aside the nodes that are within the tolerance."
        )
        yield Answer(text, "theorems")


def _published_rows(gathered: Gathered) -> Iterator[Answer]:
    if any(check.fails for check in gathered.sizes):
        text = "Under the preset “authors”, some runs are NOT equal to the published rows."
        yield Answer(text, "published")
    elif equal := sum(check.rows for check in gathered.sizes if check.outcome == "equal"):
        text = (
            f"We get the authors’ own numbers. With the details of their code switched on, "
            f"{equal:,} of our runs are equal to the published rows."
        )
        yield Answer(text, "published")


def _claims(gathered: Gathered) -> Iterator[Answer]:
    if not (judged := gathered.counted):
        return
    found = [each.main.finding for each in judged]
    holds, fails, undecided = map([each.verdict for each in found].count, Verdict)
    narrow = [each.verdict for each in found if each.caveat]
    text = (
        f"Of {counted(len(judged), 'claim')} that the paper makes on its random experiments, "
        f"{holds} hold{_narrowly(narrow.count(Verdict.HOLDS))}, "
        f"{fails} do not{_narrowly(narrow.count(Verdict.FAILS))} "
        f"and {undecided} stay{'s' * (undecided == 1)} undecided."
    )
    turned = sum(
        main.finding.verdict == Verdict.HOLDS
        and any(other.finding.verdict == Verdict.FAILS for other in others)
        for main, others, _ in judged
    )
    if turned:
        text += (
            f" Of those that hold, {turned} fail if ties are broken differently or a node’s "
            "children are made in the other order. The paper leaves both choices open."
        )
    yield Answer(text, "verdicts")


def _narrowly(count: int) -> str:
    return f" ({count} only narrowly)" if count else ""


def _child_order(gathered: Gathered) -> Iterator[Answer]:
    if gathered.orders is None:
        return
    ratios = gathered.orders.set_index(["ties", "child order"])[f"{child_order.RATIO} ratio"]
    usual, other = (ratios.get(("newest", order)) for order in ("natural", "reversed"))
    if usual and other:
        text = (
            "On random knapsacks, the order of a node’s children matters. With the paper’s "
            f"branching rule, best-first search needs {ratio_text(usual)} times the nodes of a "
            "depth-first search that first leaves an item out, and "
            f"{ratio_text(other)} times the nodes of one that first packs it."
        )
        if other > 1:
            text += " So depth-first search wins if it packs first."
        yield Answer(text, "child-order")
