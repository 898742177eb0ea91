"""The answers with which the report begins, in plain words. Each is there if its runs are."""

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
            "The rules matter. On knapsacks built to mislead them, "
            f"{counted(len(worst.rivals), 'usual rule')} each pass {worst.limit:,} subproblems by "
            f"{worst.from_n} items. The paper’s need at most {worst.nodes:,} on those, up to "
            f"{worst.n:,} items."
        )
        if worst.own_n:
            text += f" Polynomial is not small: on {worst.own_n} equal items they pass it too."
        yield Answer(text, "theorems")


def _promises(gathered: Gathered) -> Iterator[Answer]:
    sections = [study.section for study in gathered.studies]
    if any(section["failed"] for section in sections) or any(x.broken for x in gathered.limits):
        text = "Some of these runs failed, or broke a theorem's limit."
    elif any(section["refuted"] for section in sections):
        text = "Some of these runs contradict a known optimum."
    else:
        text = (
            f"None of these {sum(section['runs'] for section in sections):,} runs is seen to break "
            "its promise on the quality of its solution"
        )
        untested = sum(not limit.tested for limit in gathered.limits)
        text += ", or a theorem’s limit on the size of the search." if gathered.limits else "."
        if untested:
            text += f" But no run could test {untested} of the {len(gathered.limits)} limits."
    yield Answer(text, "theorems" if gathered.limits else "")


def _necessity(gathered: Gathered) -> Iterator[Answer]:
    if gathered.necessity:
        survives, lost, undecided = map(necessity.count, necessity.Outcome)
        text = (
            f"The theorems need some of their rules, not all. Of {survives + lost + undecided} "
            f"ways to swap a rule, {lost} provably lose the guarantee, {survives} keep it, and "
            f"{undecided} is open. The rounding that does better on average loses it."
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
    verdicts = [each.main.finding.verdict for each in judged]
    holds, fails, undecided = map(verdicts.count, Verdict)
    text = (
        f"Of {counted(len(judged), 'claim')} that the paper makes on its random experiments, "
        f"{holds} hold, {fails} do not and {undecided} stay{'s' * (undecided == 1)} undecided."
    )
    turned = sum(
        main.finding.verdict == Verdict.HOLDS
        and any(other.finding.verdict == Verdict.FAILS for other in others)
        for main, others, _ in judged
    )
    if turned:
        text += f" Of those that hold, {turned} turn round with a detail that it leaves open."
    yield Answer(text, "verdicts")


def _child_order(gathered: Gathered) -> Iterator[Answer]:
    if gathered.orders is None:
        return
    ratios = gathered.orders.set_index(["ties", "child order"])[f"{child_order.RATIO} ratio"]
    usual, other = (ratios.get(("newest", order)) for order in ("natural", "reversed"))
    if usual and other:
        text = (
            "On random knapsacks, the order in which a subproblem’s cases are tried matters. "
            f"Taking the most promising subproblem next needs {ratio_text(usual)} times as many as "
            f"going deep first; in the reverse order, {ratio_text(other)} times."
        )
        yield Answer(text, "child-order")
