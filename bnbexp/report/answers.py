"""This module holds a sentence on each study, from its data.

What the study varies decides what is said.
"""

import pandas as pd

from bnbexp.analysis import summaries
from bnbexp.analysis.compare import compare
from bnbexp.analysis.export import interval_text, ratio_text
from bnbexp.analysis.results import at_tolerance, describe_tolerance, named_without
from bnbexp.analysis.wording import Shown, described
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.problem import ORDER_AXES
from bnbexp.figures.panels import Chart
from bnbexp.replication.details import Steps
from bnbexp.replication.row_for_row import SizeCheck

_FAR = 10  # a factor between two variants' nodes that is worth a word


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def on_variants(runs: pd.DataFrame) -> str:
    runs = at_tolerance(runs, None)
    runs = runs.assign(variant=runs.variant_label)
    ours = runs[runs.solver == OWN_SOLVER]
    if 0 < len(ours) < len(runs):
        said = _against_solvers(runs, ours.variant.iloc[0])
    elif ours.groupby(list(ORDER_AXES)).ngroups > 1:
        said = _by_order(ours)
    elif ours.profiles.nunique() > 1 and (ours.profiles == "NONE").any():
        said = _with_profiles(ours[ours.selection == ours.selection.iloc[0]])
    else:
        said = _ranking(runs)
    return f"At {describe_tolerance(runs)}, {said or _ranking(runs)}."


def _ranking(runs: pd.DataFrame) -> str:
    sides = summaries.by_variant(runs, "nodes", "seconds", "gap")
    metric = "nodes" if all(side.means["nodes"].instances for side in sides.values()) else "seconds"
    costs, gaps = (
        sorted((s.means[key], name) for name, s in sides.items() if s.means[key].instances)
        for key in (metric, "gap")
    )
    if not costs:
        return "there is no instance on which every variant has run"
    (least, best), (most, _) = costs[0], costs[-1]
    if str(Shown.of(least)) == str(Shown.of(most)):
        said = f"{'every variant' if len(costs) > 1 else best} needs {Shown.of(least)} {metric}"
    else:
        ends = [f"{Shown.of(mean)} under {name}" for mean, name in (costs[0], costs[-1])]
        said = f"the {metric} run from {ends[0]} to {ends[1]}"
    if gaps and gaps[0][0].value != gaps[-1][0].value:
        ends = [f"{Shown.of(gap, 100)}% under {name}" for gap, name in (gaps[0], gaps[-1])]
        said += f", and the gap from {ends[0]} to {ends[1]}"
    return said + " (geometric means)"


def _ratios(runs: pd.DataFrame, against: str, metric: str) -> list[str]:
    table = compare(runs, against, metric=metric).dropna(subset="ratio")
    return [
        f"{interval_text(r.ratio, r.low, r.high)} under {r.variant}" for r in table.itertuples()
    ]


def _against_solvers(runs: pd.DataFrame, first: str) -> str:
    runs = runs[(runs.solver != OWN_SOLVER) | (runs.variant == first)]
    parts = [
        f"{described(name, runs[runs.variant == name].iloc[0])} finishes {side.finished} of "
        f"{side.instances} instances, and takes {Shown.of(side.means['seconds'])} s"
        for name, side in summaries.by_variant(runs, "seconds").items()
    ]
    return "; ".join(parts) + " (geometric means)"


def _with_profiles(runs: pd.DataFrame) -> str:
    against = min(runs.variant[runs.profiles == "NONE"], key=len)
    ratios = _ratios(runs, against, "nodes")
    return f"the nodes as a share of those of {against} are {'; '.join(ratios)}" * bool(ratios)


def _by_order(runs: pd.DataFrame) -> str:
    winners: dict[str, list[str]] = {}
    for (ties, order), part in named_without(runs, ORDER_AXES).groupby(list(ORDER_AXES)):
        best = min(
            (s.means["nodes"], name) for name, s in summaries.by_variant(part, "nodes").items()
        )[1]
        winners.setdefault(best, []).append(f"({ties}, {order})")
    if len(winners) == 1:
        return f"{next(iter(winners))} needs the fewest nodes under each tie rule and child order"
    each = [f"{variant} under {listed(settings)}" for variant, settings in winners.items()]
    return f"the variant with the fewest nodes changes: {'; '.join(each)}"


def on_growth(chart: Chart) -> str:
    styles, x, _ = chart.panels[0].arguments
    points = pd.concat(panel.data.assign(panel=panel.title) for panel in chart.panels)
    points = points[points.variant.isin(styles)].dropna(subset="usual")
    first = max(styles, key=lambda variant: styles[variant].proposed)
    own = points[points.variant == first]
    if own.empty:
        return ""
    hardest = own[own.panel == own.panel.iloc[own.usual.argmax()]].sort_values(x)
    turns = hardest.iloc[sorted({0, int(hardest.usual.argmax()), len(hardest) - 1})]
    turns = turns[~((turns.at_limit > 0) & turns.usual.duplicated())]
    counts = [
        f"{'at least ' * bool(row['at_limit'])}{row['usual']:,.0f} at {x} = {row[x]:,.4g}"
        for row in turns.to_dict("records")
    ]
    said = f"The nodes of {styles[first].label or first}"
    said += ", on its hardest family," * (own.panel.nunique() > 1)
    pairs = points[points.variant != first].merge(own, on=["panel", x], suffixes=("", "_first"))
    pairs = pairs[(pairs.usual >= pairs.usual_first).where(pairs.at_limit > 0, True)]
    pairs = pairs[(pairs.usual <= pairs.usual_first).where(pairs.at_limit_first > 0, True)]
    pairs = pairs[(pairs.at_limit == 0) | (pairs.at_limit_first == 0)]  # the order must be known
    names = pairs.variant.map(lambda name: styles[name].label or name.replace(", ", " with "))
    return f"{said} are {listed(counts)}{_of_the_rivals(pairs.usual / pairs.usual_first, names)}."


def _of_the_rivals(shares: pd.Series, names: pd.Series) -> str:
    if shares.empty:
        return ""
    parts = [
        f"{words} under {listed(list(names[is_far].unique()))}"
        for is_far, words in (
            (shares >= _FAR, "over ten times as many"),
            (shares <= 1 / _FAR, "less than a tenth"),
        )
        if is_far.any()
    ]
    if parts:
        return f"; at some sizes there are {', and at some '.join(parts)}"
    least, most = ratio_text(shares.min()), ratio_text(shares.max())
    return f"; under {listed(list(names.unique()))} there are {least} to {most} times as many"


def on_published_rows(checks: list[SizeCheck]) -> str:
    equal = [check for check in checks if check.outcome == "equal"]
    return (
        f"Our runs equal the published ones at {len(equal)} of {len(checks)} sizes, "
        f"which have {sum(check.rows for check in equal):,} rows."
    )


def on_details(steps: Steps) -> str:
    share = steps.table["equal rows %"].iloc[0]
    verdicts = "some verdict changes" if steps.changes_a_verdict else "no verdict changes"
    return f"Without any detail, {share:.0f}% of the node counts are equal already, and {verdicts}."


def on_k(runs: pd.DataFrame) -> str:
    """Return what a study's values of k show, and no more."""
    if broken := sorted(set(runs.broken_premise) - {""}):
        premises = listed([f"premise {premise}" for premise in broken])
        return f"No conclusion can be drawn from k, since these runs break {premises}."
    runs = runs.dropna(subset="k")
    if runs.empty:
        return ""
    runs, found = runs[runs.variant == runs.variant.iloc[0]], []
    for group, part in runs.groupby("group", sort=False):
        largest = part.groupby("n").k.max()
        sizes = dict.fromkeys([largest.index[0], largest.idxmax(), largest.index[-1]])
        ends = [f"{largest[n]:.3g} at n = {n}" for n in sizes]
        found.append(f"{group or 'these instances'} it is {listed(ends)}")
    return (
        f"The largest k under {runs.variant_label.iloc[0]} is as follows. On "
        f"{'. On '.join(found)}. No run is seen to break "
        "the three premises: a solution’s value is the sum of its taken items’ worths, at most "
        "one choice earns nothing, and what is fixed counts in the rounded solution (when "
        "minimising, in the bound). If they hold and k is at most a constant on every instance of "
        "a problem, best-first search is an approximation scheme for it. A flat k suggests such a "
        "theorem, and proves none. A k that grows shows where this argument fails, and not that "
        "no scheme exists."
    )
