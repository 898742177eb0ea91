"""This module holds the table of geometric means with which `run` closes."""

from collections.abc import Mapping, Sequence

from bnbexp.analysis.means import METRICS, fair_means, mean_and_deviation, usual_shifts
from bnbexp.analysis.wording import Shown, described, number_text, remarks
from bnbexp.config.labels import naming_of
from bnbexp.core.numbers import written
from bnbexp.core.problem import Problem
from bnbexp.store.rows import Row


def aligned(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Pad the columns. The first `left` of them are aligned to the left, and the others right."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def summary_table(problem: Problem, rows: list[Row], labels: Mapping[str, str]) -> str:
    """Only the tightest tolerance is shown. The report has them all."""
    tolerances = [row[problem.tolerance] for row in rows if row["status"] != "error"]
    if not tolerances:
        return ""
    tightest = (max if problem.maximise else min)(tolerances)
    rows = [row for row in rows if row[problem.tolerance] == tightest]
    firsts, usual = {row["variant"]: row for row in rows}, naming_of(problem).usual
    sides = fair_means(rows, (), ["variant"], usual_shifts("nodes", "gap", "seconds"))
    lines: list[Sequence[object]] = [
        ("variant", "finished", "nodes", "gap %", "seconds", "arithmetic mean ± sd")
    ]
    for side in sides:
        row, (nodes, gap, seconds) = firsts[side.keys["variant"]], side.means.values()
        mean, deviation = mean_and_deviation([run["seconds"] for run in side.runs])
        lines.append(
            (
                described(labels.get(row["variant"], row["variant"]), row)
                + " *" * (row["titles"] == usual),
                f"{side.finished}/{side.instances}",
                *(Shown.of(nodes), Shown.of(gap, 100), Shown.of(seconds)),
                f"{Shown.of(seconds._replace(value=mean))} ± {number_text(deviation)}",
            )
        )
    starred = "the default rules" if problem.is_users else "the rules that the paper proposes"
    notes = [f"* marks {starred}."] * any(row["titles"] == usual for row in firsts.values())
    title = (
        f"These are geometric means at {problem.tolerance} = {written(tightest)}. The gap is the "
        f"distance from the optimum, and its mean is shifted by {METRICS['gap'].shift:.1%}."
    )
    return "\n".join([title, aligned(lines), *notes, *remarks(sides)])
