"""This module holds all that bnbexp knows of its earlier releases.

What they stored in format 1 becomes format 2 here, in memory, as it is read. Their unit files are
never changed. A run or an optimum that may rest on a fault which is now mended gets `in_doubt`: it
stays in the table, `status` and `verify` name it, and `run` computes it again.
"""

import csv
import hashlib
import io
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from bnbexp.config.labels import Naming, labels_of
from bnbexp.core.guarantee import is_within
from bnbexp.core.instance import Instance
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.backends import CP_SAT_PRESOLVE_LIMIT
from bnbexp.store.columns import axes_among, table_columns

Json = dict[str, Any]

# The axes of format 1, in the order of their columns. Each problem's first choices follow.
_AXES = """selection branching bounding rounding profiles ties child_order early_pruning
local_search symmetry integer_bounds subset_sums core_dp lagrangian repacking bucket_dp core_first
exact_split branch_and_price branching_ties queueing node_count stop_test bound_sum
machine_knapsacks auction counting configuration_lp ejection_chains lagrangian_tree bs_start vertex
bin_packing pattern_lp common_divisor""".split()
_RULES = {
    "knapsack": "HUB CE DANTZIG MT NONE",
    "unrelated": "LLB MMP BS AS NONE",
    "uniform": "LLB LJ BS LST SIM",
    "identical": "LLB LJ BS LST EQ",
}
_HEADLINES = {
    "knapsack": ("selection", "branching"),
    "unrelated": ("selection", "bounding", "rounding"),
}
_DETAILS = {
    "knapsack": "branching_ties queueing node_count stop_test bound_sum",
    "unrelated": "branching_ties queueing node_count stop_test bs_start vertex",
}
# What each of the four editions of `tuned` switched on. The fourth switched the auction off again.
_EDITIONS = {
    "knapsack": (
        "early_pruning local_search symmetry integer_bounds subset_sums",
        "core_dp lagrangian repacking",
        "bucket_dp core_first exact_split branch_and_price",
    ),
    "unrelated": (
        "early_pruning local_search machine_knapsacks",
        "auction counting configuration_lp",
        "ejection_chains",
        "lagrangian_tree",
    ),
    "uniform": (
        "early_pruning local_search symmetry bin_packing",
        "repacking pattern_lp",
        "common_divisor",
    ),
}
_EDITIONS["identical"] = _EDITIONS["uniform"]

_CLOCKS_SLACK = 0.05  # seconds by which a run that met its limit may seem to have ended before
_UNSCALED = "the solver was given the program unscaled"
_SHARED = "a baseline may have changed the instance that the runs shared"


def plan(old: Json, instance_of: Callable[[str], Json]) -> Json:
    """Upgrade the content of `plan.json`. `instance_of` finds an instance's data by its digest."""
    naming = _naming(old["problem"], old.get("users_problem"), [r["choices"] for r in old["runs"]])
    runs = [
        {"parameters": {}, "repeat": 0, "history": False}
        | run
        | {"choices": run["choices"] and {**naming.usual, **run["choices"]}}
        for run in old["runs"]
    ]
    labels = labels_of(naming, [(run["solver"], run["choices"]) for run in runs])
    doubt = "if its family made tuples, sets or arrays, the instance had lists for them"
    instances = [
        entry | {"in_doubt": doubt}
        if "users_problem" in old
        and "revision" not in old
        and entry["seed"] is not None
        and any(isinstance(part, list | dict) for part in instance_of(entry["digest"]).values())
        else entry
        for entry in old["instances"]
    ]
    return old | {
        "axes": {axis: naming.usual.get(axis) for axis in _AXES},
        "runs": [run | {"label": label} for run, label in zip(runs, labels, strict=True)],
        "instances": instances,
        "plugin_origins": [_origin(old, origin) for origin in old.get("plugin_origins", ())],
    }


def _naming(problem: str, users: Json | None, used: list[Mapping[str, str]]) -> Naming:
    """`tuned` is the latest edition of which some run has an improvement on."""
    order = {"ties": "newest", "child_order": "natural"}
    if users:
        firsts = {axis: users["axes"].get(axis, ["NONE"])[0] for axis in _AXES[1:5]}
        usual = {"selection": "HUB" if users["maximise"] else "LLB", **firsts, **order}
        return Naming(usual, tuple(_AXES[: 1 + bool(users["axes"]["branching"][1:])]), {})
    editions, details = _EDITIONS[problem], _DETAILS.get(problem, "").split()
    usual = dict(zip(_AXES, _RULES[problem].split(), strict=False)) | order
    usual |= dict.fromkeys(" ".join(editions).split(), "off") | dict.fromkeys(details, "ours")
    on = {axis for choices in used for axis, choice in choices.items() if choice == "on"}
    latest = max([1, *(k for k, axes in enumerate(editions, 1) if on & set(axes.split()))])
    tuned = {} if problem == "knapsack" else {"rounding": "BM", "profiles": "NONE"}
    tuned |= dict.fromkeys(" ".join(editions[:latest]).split(), "on")
    tuned = {axis: choice for axis, choice in tuned.items() if (axis, latest) != ("auction", 4)}
    presets = {"authors": dict.fromkeys(["ties", *details], "authors")} if details else {}
    return Naming(usual, _HEADLINES.get(problem, ("selection", "profiles")), tuned, presets)


def _origin(old: Json, origin: Json) -> Json:
    """Format 1 kept a notebook's pickles, and the source of every module beside a plug-in."""
    name = PureWindowsPath(origin.get("path") or origin["file"]).name
    return origin | {
        "name": name,
        "is_object": "pickled" in origin,
        "files": {},
        "copies": old["plugins"] | {name: old["plugins"][origin["file"]]},
    }


def had_digest(digest: str, source: str, files: Mapping[str, str]) -> bool:
    """Return whether an earlier release gave this digest to the plug-in.

    `files` has each one's hash.
    """
    named = [f"{Path(file).name} {each}" for file, each in sorted(files.items())]
    texts = (source + "".join(sorted(files.values())), "\n".join([source, *named]), source)
    return any(hashlib.sha256(text.encode()).hexdigest()[:12] == digest for text in texts)


def table(text: str) -> str:
    """Upgrade a `runs.csv` whose unit files were not kept. It gains the columns that it lacks."""
    rows = list(reader := csv.DictReader(io.StringIO(text, newline="")))
    header = list(reader.fieldnames or ())
    if not rows or rows[0].get("problem") not in _RULES or not {"solver", "status"} <= set(header):
        return text
    used = [{axis: row[axis] for axis in _AXES if row.get(axis)} for row in rows]
    naming = _naming(rows[0]["problem"], None, list(used))
    variants = []
    for row, choices in zip(rows, used, strict=True):
        row.update(choices := choices and {**naming.usual, **choices})
        titles = {title.partition("(")[0]: title for title in row.get("parameters", "").split("; ")}
        variants.append((row["solver"], {a: titles.get(c, c) for a, c in choices.items()}))
    for row, label in zip(rows, labels_of(naming, variants), strict=True):
        row.update(variant=row.get("variant", label), repeat=row.get("repeat", "0"))
        row["status"] = _status(row["problem"], row["solver"], row, row)
    columns = table_columns(axes_among(header) if "variant" in header else _AXES)
    later = [*axes_among(columns), *columns[columns.index("bound_rule") :]]
    header = list(dict.fromkeys([*(c for c in columns if c in header or c in later), *header]))
    lines = io.StringIO()
    csv.writer(lines).writerows([header, *([row.get(c) for c in header] for row in rows)])
    return lines.getvalue()


def start(old: Json) -> Json:
    """Upgrade an entry of `manifest.json`, which named the host."""
    return {key: value for key, value in old.items() if key not in ("format", "host", "earlier")}


def machine(unit: Json) -> str:
    """Format 1 had the host's name in front of the processor's."""
    return unit.get("machine") or unit.get("host", "").partition(" (")[2].removesuffix(")")


def units(found: list[Json], users_problem: Callable[[], Json | None]) -> None:
    """Upgrade the units of one instance in place. They may be of both formats."""
    old = [unit for unit in found if unit["format"] == 1]
    users = None if old[0]["problem"] in _RULES else users_problem()
    records = [(key, record, u["format"]) for u in found for key, record in u["runs"].items()]
    redone = {key for key, record, format in records if format > 1 or "revision" in record}
    is_shared = bool(users) and any(
        _is_users_baseline(key) and format == 1 and "revision" not in record
        for key, record, format in records
    )
    is_solved_again = any((unit.get("truth") or {}).get("method", 1) > 2 for unit in found)
    for unit in old:
        for key, record in list(unit["runs"].items()):
            settings = dict(part.partition("=")[::2] for part in key.split())
            record["status"] = _status(unit["problem"], key.split()[1], settings, record)
            if record.pop("revision", None):
                continue
            if key in redone or (is_shared and redone):
                del unit["runs"][key]
            elif record["status"] != "error":
                record["in_doubt"] = _SHARED if is_shared else _doubt(key, record, unit, users)
                record["nodes"] = None if _is_users_baseline(key) else record["nodes"]  # it was 1
        if users and (truth := unit.get("truth")) and truth.get("method", 1) < 3:
            if is_solved_again:
                unit["truth"] = None
            elif truth["proven"]:
                has_program = "LP" in users["axes"]["bounding"]
                unit["optimum_in_doubt"] = _doubt_of_optimum(truth, has_program, is_shared)


def _status(name: str, solver: str, settings: Mapping[str, Any], record: Json) -> str:
    """`tolerance` was also said of (1 + epsilon)^2, and was tested with an absolute slack."""
    if (solver, record["status"]) == ("greedy", "node_limit"):
        return "feasible"
    if (solver, record["status"]) != ("bnb", "tolerance") or name not in _RULES:
        return record["status"]
    problem = PROBLEMS[name]
    value, bound, precision, held = (
        float(record.get(key) or 0) for key in ("value", "bound", "precision", "held")
    )
    ratio = problem.factor(float(settings[problem.tolerance]))
    if is_within(problem, ratio, value, bound, precision):
        return "tolerance"
    return "guaranteed" if held else "precision_limit" if precision else "tolerance"


def _is_users_baseline(key: str) -> bool:
    return "@" in key.split()[1]


def _doubt(key: str, record: Json, unit: Json, users: Json | None) -> str | None:
    settings = dict(part.partition("=")[::2] for part in key.split())
    numbers = [number for number in (record["value"], record["bound"]) if number is not None]
    if _is_users_baseline(key):
        is_coarse = any(abs(number) >= 2.5e8 or number % 1 for number in numbers)
        is_snapped = record["status"] == "optimal" and is_coarse
        return "its bound may have been rounded to its value" if is_snapped else None
    if not users:  # only the dynamic program of a single knapsack came before the root
        is_early = (
            settings.get("core_first") == "on"
            and len(unit["instance"].get("capacities", ())) == 1
            and (record["status"], record["nodes"]) == ("optimal", 1)
            and record["seconds"] + _CLOCKS_SLACK >= float(settings.get("seconds", "inf"))
        )
        return "its time ran out before the root, and it says optimal" if is_early else None
    if "bnb" not in settings:
        return _UNSCALED
    if settings.get("bounding") == "LP" or "RELAX" not in users["axes"]["bounding"]:
        return "GLOP was believed where it called a node infeasible"
    if any(abs(number) >= 2**53 for number in numbers):
        return "its values are past 2^53, and it has no precision"
    is_exact = settings.get("alpha") == "1.0" or settings.get("epsilon") == "0.0"
    if any(number < 0 for number in numbers) and not is_exact:
        return "the tolerance did nothing for negative values"
    return None


def _doubt_of_optimum(truth: Json, has_program: bool, is_shared: bool) -> str | None:
    if has_program or is_shared:
        return _UNSCALED if has_program else _SHARED
    return "its value is past 2^53" if abs(truth["value"] or 0) >= 2**53 else None


def why_unsafe(truth: Any, instance: Callable[[], Instance]) -> str | None:
    """Say why a proved optimum does not count. The first release let CP-SAT presolve anything."""
    if truth.proven and truth.method < 2 and instance().magnitude >= CP_SAT_PRESOLVE_LIMIT:
        return f"{truth.value} was proved by a solver setting that errs on numbers this large"
    return None


def is_unsafe_in_a_library(truth: Any, instance: Instance) -> bool:
    is_unscaled = truth.method < 3 and instance.problem not in _RULES
    return is_unscaled or bool(why_unsafe(truth, lambda: instance))


def is_earlier_output(file: Path) -> bool:
    """Return whether a release that kept no list of its files wrote this figure or table."""
    folder = file.parent
    if folder.name.endswith("-tables"):
        page = folder.with_name(folder.name.removesuffix("-tables") + ".html")
        return file.suffix in (".csv", ".tex") and b"<title>bnbexp report<" in _start_of(page)
    if _start_of(folder / "paper.tex").startswith(b"% Written by `bnbexp report`"):
        mentioned = f"{{{file.stem}}}".encode() in (folder / "paper.tex").read_bytes()
        return mentioned or file.name in ("paper.tex", "findings.txt")
    if file.name in ("published-cells.csv", "published-differences.csv"):
        return b"seed" in _start_of(file) or b"ratio" in _start_of(file)
    is_figure = _start_of(file.with_suffix(".csv")).partition(b"\n")[0].count(b",panel") == 1
    return is_figure and file.suffix in (".png", ".pdf", ".csv")


def _start_of(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(4096)
