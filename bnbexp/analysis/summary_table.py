"""The table of geometric means with which `run` closes."""

import math
from collections.abc import Sequence

from bnbexp.analysis.means import METRICS, geometric_mean
from bnbexp.core.numbers import written
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED
from bnbexp.store.labels import naming_of
from bnbexp.store.rows import Row


def aligned(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Columns padded to one width: the first `left` of them to the left, the others right."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def short(number: float) -> str:
    """Three significant digits, without an exponent for large numbers."""
    if math.isnan(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 999.5 else f"{number:.3g}"


def summary_table(problem: Problem, rows: list[Row]) -> str:
    """For the tightest tolerance; the report has them all."""
    tolerances = [row[problem.tolerance] for row in rows if row["status"] != "error"]
    if not tolerances:
        return ""
    tightest = (max if problem.maximise else min)(tolerances)
    groups: dict[str, list[Row]] = {}
    for row in rows:
        if row[problem.tolerance] == tightest:
            groups.setdefault(row["variant"], []).append(row)
    lines: list[Sequence[object]] = [
        ("variant", "finished", "nodes", "gap %", "seconds", "seconds, mean ± sd")
    ]
    for label, group in groups.items():
        sound = [row for row in group if row["status"] != "error"]
        nodes = geometric_mean(max(1, row["nodes"]) for row in sound if row["nodes"] is not None)
        gap = geometric_mean((row.get("gap") for row in sound), METRICS["gap"].shift)
        times = [row["seconds"] for row in sound] or [math.nan]
        mean = math.fsum(times) / len(times)
        spread = math.sqrt(sum((time - mean) ** 2 for time in times) / max(1, len(times) - 1))
        lines.append(
            (
                label + " *" * (group[0]["titles"] == naming_of(problem).usual),
                f"{sum(row['status'] in FINISHED for row in group)}/{len(group)}",
                *map(short, (nodes, 100 * gap, geometric_mean(times))),
                f"{short(mean)} ± {short(spread)}",
            )
        )
    starred = "the default rules" if problem.is_users else "the paper's proposal"
    return (
        f"Geometric means at {problem.tolerance} = {written(tightest)} "
        f"(gaps shifted by {METRICS['gap'].shift:.1%}; * {starred})\n{aligned(lines)}"
    )
