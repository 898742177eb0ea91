"""From plans to result folders."""

import contextlib
import hashlib
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import yaml

from bnbexp.config.plan import Plan, load_plan
from bnbexp.core.problem import EDITION
from bnbexp.custom.declare import outline
from bnbexp.errors import InputError, RunError
from bnbexp.formats.outputs import write_whole
from bnbexp.runner import local
from bnbexp.runner.compiling import compile_for
from bnbexp.runner.pending import Optima, Shard, pending_units
from bnbexp.runner.unit import Unit
from bnbexp.solvers.truth import Truth
from bnbexp.store import provenance, table, trust
from bnbexp.store.code import describe_plugins, pickled_plugins
from bnbexp.store.doubts import REVISION
from bnbexp.store.folder import Store
from bnbexp.store.library import check_replaceable, write_library
from bnbexp.store.readme import write_readme

_OWN_FILES = ("config.yaml", "runs.csv", "solutions.jsonl", "plan.json", "manifest.json")


class Work(NamedTuple):
    plan: Plan
    store: Store
    units: list[Unit]
    damaged: list[Path]

    def __str__(self) -> str:
        plan, runs = self.plan, sum(len(unit.runs) for unit in self.units)
        optima = sum(bool(unit.effort) for unit in self.units)
        return (
            f"{plan.name}: {len(plan.entries):,} instances x {len(plan.runs):,} = "
            f"{len(plan.entries) * len(plan.runs):,} runs; "
            f"to compute: {runs:,} runs and {optima:,} optima"
        ) + (plan.edition < EDITION) * (
            f"\n{plan.name}: `tuned` stays what it was when this folder was begun; "
            "for today's, choose another name or --out"
        )


def read_config(path: Path, overrides: Sequence[str], run_code: bool) -> Plan:
    """A result folder's own config may need the objects of a notebook, which the folder keeps."""
    stored = Store(path.parent).read("plan.json") if path.name == "config.yaml" else None
    objects = pickled_plugins(stored or {})
    if objects and not run_code:
        raise InputError(
            f"{path}: this study needs code that its folder keeps, from a notebook or a script; "
            "if you trust the folder, add --run-code"
        )
    return load_plan(path, overrides, objects)


def survey(plans: list[Plan], out: Path, shard: Shard = (1, 1), fresh: bool = False) -> list[Work]:
    """Find what is left to do. This writes nothing."""
    optima = None if fresh else Optima(plans, out)
    works = []
    for plan in plans:
        store = Store(out / plan.name)
        _check_folder(store, plan)
        plan = _in_the_folders_edition(plan, store)
        works.append(Work(plan, store, *pending_units(plan, store, optima, shard)))
    return works


def begin(works: list[Work]) -> list[Unit]:
    """Set up the folders, once every user's rule has compiled. Returns all units."""
    units = [unit for work in works for unit in work.units]
    compile_for([unit for unit in units if unit.plugins])
    for plan, store, own_units, damaged in works:
        manifest = store.read("manifest.json")
        if manifest is None or own_units:
            earlier = manifest.pop("earlier", []) if manifest else []
            earlier += [{k: v for k, v in manifest.items() if k != "format"}] if manifest else []
            store.write("manifest.json", {**provenance.describe_now(), "earlier": earlier})
        _keep_earlier_table(store, _outline(plan))
        store.write("plan.json", _outline(plan))
        resolved = yaml.safe_dump(plan.resolved, sort_keys=False, default_flow_style=None)
        write_whole(store.folder / "config.yaml", resolved)
        write_readme(store, _outline(plan), plan.path.name)
        for plugin in plan.plugins:
            if not plugin.pickled:
                trust.remember(store.folder, plugin)
        for path in damaged:
            store.set_aside(path)
    return units


def generate(plan: Plan, folder: Path, fresh: bool) -> list[Truth | None]:
    """Write the plan's instances and optima to a library; what is solved is kept if it stops."""
    check_replaceable(folder / f"{plan.name}.jsonl")
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(Path(scratch, "optima"))
        optima = None if fresh else Optima([plan], Path("results"), folder)
        units, _ = pending_units(replace(plan, runs=[], plugins=()), store, optima)
        path, complete = folder / f"{plan.name}.jsonl", False
        try:
            local.execute(units)
            complete = True
        finally:
            stored = [store.load(entry.instance.digest) for entry in plan.entries]
            truths = [each.truth for each in stored]
            if complete or not fresh:
                known = [
                    truth or (optima.find(entry.instance) if optima else None)
                    for entry, truth in zip(plan.entries, truths, strict=True)
                ]
                write_library(path, zip(plan.entries, known, strict=True))
    for entry, each in zip(plan.entries, stored, strict=True):
        if each.truth_error:
            raise RunError(f"{plan.path}: {entry.name}: {each.truth_error}")
    return truths


def _in_the_folders_edition(plan: Plan, store: Store) -> Plan:
    """So that an upgrade neither computes a finished folder again nor changes its table."""
    stored = store.read("plan.json") or {"runs": []}
    edition = stored.get("edition", 1)
    if edition >= EDITION or not any("on" in run["choices"].values() for run in stored["runs"]):
        return plan
    earlier = plan.under(edition)
    return earlier if earlier.runs != plan.runs else plan


def _keep_earlier_table(store: Store, planned: table.Outline) -> None:
    """Rows that the new plan lacks stay in `units/`, but only their config can show them again."""
    earlier = store.read("plan.json")
    if earlier is None or not any(
        {entry[key] for entry in earlier[part]} - {entry[key] for entry in planned[part]}
        for part, key in (("instances", "digest"), ("runs", "key"))
    ):
        return
    with contextlib.suppress(FileNotFoundError):
        table.current_csv(store)
        texts = {name: (store.folder / name).read_bytes() for name in ("config.yaml", "runs.csv")}
        folder = store.folder / "earlier" / hashlib.sha256(b"".join(texts.values())).hexdigest()[:8]
        texts |= {f"plugins/{Path(name).name}": code for name, code in earlier["plugins"].items()}
        for name, text in texts.items():
            write_whole(folder / name, text)
        for name in ("runs.csv", "solutions.jsonl"):
            (store.folder / name).unlink()
        print(
            f"{store.folder}: runs.csv had rows that this config does not ask for. "
            f"It is kept, with its config and plug-ins, in {folder}",
            file=sys.stderr,
        )


def _check_folder(store: Store, plan: Plan) -> None:
    for path in (store.folder, *store.folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path}: this is a file, and results need a folder; see --out")
    # In this order, since a run that is just starting writes the manifest first.
    present = [name for name in _OWN_FILES if (store.folder / name).exists()]
    ours = [store.read("manifest.json"), store.read("plan.json"), (store.folder / "units").is_dir()]
    if present and not any(ours):
        raise InputError(
            f"{store.folder}: this is not a result folder, and its {present[0]} would be "
            "overwritten; choose another name or --out"
        )
    if (problem := (store.read("plan.json") or {}).get("problem")) not in (None, plan.problem.name):
        raise InputError(
            f"{plan.path}: {store.folder} holds an experiment on another problem, {problem}; "
            "choose another name or --out"
        )


def _outline(plan: Plan) -> table.Outline:
    return {
        "name": plan.name,
        "problem": plan.problem.name,
        **{key: plan.resolved[key] for key in ("question", "growth") if key in plan.resolved},
        "edition": plan.edition,
        "revision": REVISION,
        "own_optima": True,  # the tables of earlier releases stay as they were
        "limits": plan.limits._asdict(),
        "ground_truth": plan.effort and plan.effort._asdict(),
        **describe_plugins(plan.plugins),
        **({"users_problem": outline(plan.problem)} if plan.problem.is_users else {}),
        **({"overrides": list(plan.overrides)} if plan.overrides else {}),
        "runs": [run._asdict() for run in plan.runs],
        "instances": [
            {"instance": name, "group": group, "seed": seed}
            | {"n": instance.n, "m": instance.m, "digest": instance.digest}
            | ({"known_optimum": plan.known_optima[name]} if name in plan.known_optima else {})
            for name, group, seed, instance in plan.entries
        ],
    }
