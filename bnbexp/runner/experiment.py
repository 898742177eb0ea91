"""This module goes from plans to result folders."""

import difflib
import json
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import yaml

from bnbexp.config.instances import Entry
from bnbexp.config.labels import labels_of, naming_of
from bnbexp.config.plan import Kept, Plan, load_plan
from bnbexp.core.guarantee import own_promise
from bnbexp.core.instance import Instance
from bnbexp.custom.declare import outline
from bnbexp.errors import InputError, RunError, warn
from bnbexp.formats.outputs import write_whole
from bnbexp.formats.privacy import scrubbed
from bnbexp.problems import AXES, instance_from
from bnbexp.runner import local
from bnbexp.runner.compiling import compile_for
from bnbexp.runner.pending import Optima, Shard, pending_units
from bnbexp.runner.unit import Unit, to_compute
from bnbexp.solvers.truth import Truth
from bnbexp.store import code, earlier, provenance, table, trust
from bnbexp.store.folder import FORMAT_VERSION, Store
from bnbexp.store.library import bundled, check_replaceable, write_library
from bnbexp.store.readme import write_readme
from bnbexp.store.rows import Outline, Row, rows_of

_OWN_FILES = ("config.yaml", "runs.csv", "solutions.jsonl", "plan.json", "manifest.json")


class Work(NamedTuple):
    plan: Plan
    store: Store
    units: list[Unit]
    damaged: list[Path]
    runs_to_compute: int

    def __str__(self) -> str:
        plan, runs = self.plan, self.runs_to_compute
        optima = sum(bool(unit.effort) for unit in self.units)
        return (
            f"{plan.name}: {len(plan.entries):,} instances x {len(plan.runs):,} = "
            f"{len(plan.entries) * len(plan.runs):,} runs; "
            f"to compute: {runs:,} runs and {optima:,} optima"
        )

    @property
    def outline(self) -> Outline:
        """This is the content of `plan.json`."""
        return _outline(self.plan)


def read_config(path: Path, overrides: Sequence[str], run_code: bool) -> Plan:
    """A result folder's own config may come from anyone, and needs what the folder keeps."""
    store = Store(path.parent)
    if path.name != "config.yaml" or not (stored := store.plan()):
        return load_plan(path, overrides)
    try:
        objects = code.objects_for_config(store.folder, stored, run_code)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    base = trust.places(store.folder)["base"]
    has_other_instances = base or any(each.startswith("instances") for each in overrides)
    kept = Kept(
        Path(base or store.folder),
        partial(code.plugin_for_config, store.folder, stored, run_code),
        objects,
        None if has_other_instances else partial(_instances_of_files, store, stored),
    )
    return load_plan(path, overrides, kept)


def _instances_of_files(store: Store, plan: Outline) -> list[Entry]:
    """Return them from the unit files, or none unless all are there."""
    entries = [entry for entry in plan["instances"] if entry["seed"] is None]
    found = [store.load(entry["digest"]).data for entry in entries]
    return [
        Entry(entry["instance"], entry["group"], None, instance_from(plan["problem"], data))
        for entry, data in zip(entries, found, strict=True)
        if data and all(found)
    ]


def survey(
    plans: list[Plan], out: Path, shard: Shard = (1, 1), fresh: bool = False, again: bool = False
) -> list[Work]:
    """Find what is left to do. This writes nothing."""
    optima = None if fresh else Optima(plans, out)
    works = []
    for plan in plans:
        store = Store(out / plan.name)
        _check_folder(store, plan)
        _check_reuse(plan, plans, out)
        units, damaged = pending_units(plan, store, optima, shard, again)
        sources = [each for each in plans if each.name in plan.reuse and not each.reuse]
        works.append(Work(plan, store, units, damaged, _count_runs(units, sources)))
    return works


def _count_runs(units: list[Unit], sources: list[Plan]) -> int:
    """`sources` are the studies of this command from which the units will copy."""
    planned = [
        ({entry.instance.digest for entry in each.entries}, {run.key for run in each.runs})
        for each in sources
    ]
    return sum(
        not (unit.sources and any(unit.instance.digest in d and run.key in k for d, k in planned))
        for unit in units
        for run in to_compute(unit)
    )


def begin(works: list[Work]) -> list[Unit]:
    """Set up the folders, once every user's rule has compiled. Returns all units."""
    units = [unit for work in works for unit in work.units]
    compile_for([unit for unit in units if unit.plugins])
    for work in works:
        (plan, store, own_units, damaged, _), planned = work, work.outline
        config = _config_text(plan)
        if own_units or not store.read("manifest.json"):
            provenance.note_a_start(store, {"config": config, "plugins": planned["plugins"]})
        _keep_earlier_table(store, planned, any(unit.outdated for unit in own_units))
        for unit in own_units:
            if unit.outdated:
                store.forget(unit.instance, list(unit.outdated))
        store.write("plan.json", planned)
        write_whole(store.folder / "config.yaml", config)
        write_readme(store, planned, plan.path.name)
        trust.remember(store.folder, plan.base, plan.plugins)
        for path in damaged:
            store.set_aside(path)
    return units


def rows_at_the_end(work: Work) -> list[Row]:
    """Write the folder's table. Return this study's rows, even if another config has come since."""
    rows = table.derive(work.store)
    if {"format": FORMAT_VERSION, **json.loads(json.dumps(work.outline))} == work.store.plan():
        return rows
    warn(f"{work.store.folder}: another config was started here, and runs.csv is its table")
    return list(rows_of(work.store, work.outline))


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


def _keep_earlier_table(store: Store, planned: Outline, has_outdated_runs: bool) -> None:
    """Rows that the new plan lacks stay in `units/`, but only their config can show them again."""
    if not (before := store.plan()):
        return
    files = {"config.yaml": store.read_bytes("config.yaml")}
    drops_rows = has_outdated_runs or any(
        {entry[key] for entry in before[part]} - {entry[key] for entry in planned[part]}
        for part, key in (("instances", "digest"), ("runs", "key"))
    )
    if drops_rows:
        table.current_csv(store)
        files |= {name: store.read_bytes(name) for name in table.DERIVED}
        files |= {f"plugins/{Path(n).name}": text.encode() for n, text in before["plugins"].items()}
        earlier.keep(store, files, "runs.csv had rows that this run replaces or does not ask for")
        for name in table.DERIVED:
            (store.folder / name).unlink(missing_ok=True)
    elif provenance.is_edited(store, files["config.yaml"]):
        earlier.keep(store, files, "config.yaml was edited, and is written again")


def _check_reuse(plan: Plan, plans: list[Plan], out: Path) -> None:
    """A study that has not been run yet may be named, if its config lies beside or is shipped."""
    if plan.reuse and not (plan.path.parent / "plan.json").is_file():
        known = {each.name for each in plans} | {p.parent.name for p in out.glob("*/plan.json")}
        for folder in (plan.path.parent, bundled() / "configs"):
            known |= {path.stem for path in folder.glob("*.y*ml")}
        for name in sorted(set(plan.reuse) - known):
            hint = "".join(
                f" (did you mean {x}?)" for x in difflib.get_close_matches(name, known, 1)
            )
            raise InputError(f"{plan.path}: reuse: there is no study {name!r} in {out}{hint}")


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


def _config_text(plan: Plan) -> str:
    return yaml.safe_dump(plan.resolved, sort_keys=False, default_flow_style=None)


def _promises_of(plan: Plan, instance: Instance) -> dict[str, dict[str, float | None]]:
    """Return what a problem's class promises on this instance, at each tolerance."""
    tolerances = sorted({run.tolerance for run in plan.runs}) if plan.problem.is_users else []
    ratios = {repr(each): own_promise(plan.problem, instance, each) for each in tolerances}
    return {"promise": ratios} if any(ratios.values()) else {}


def _outline(plan: Plan) -> Outline:
    naming = naming_of(plan.problem)
    labels = labels_of(naming, [(run.solver, run.choices) for run in plan.runs])
    return {
        "name": plan.name,
        "problem": plan.problem.name,
        **{
            key: plan.resolved[key]
            for key in ("question", "labels", "growth")
            if key in plan.resolved
        },
        "config": provenance.config_hash(_config_text(plan)),
        "axes": {axis: naming.usual.get(axis) for axis in AXES},
        "limits": plan.limits._asdict(),
        "ground_truth": plan.effort and plan.effort._asdict(),
        **code.describe_plugins(plan.plugins),
        **({"users_problem": outline(plan.problem)} if plan.problem.is_users else {}),
        **({"overrides": list(map(scrubbed, plan.overrides))} if plan.overrides else {}),
        "runs": [
            run._asdict() | {"label": name} for run, name in zip(plan.runs, labels, strict=True)
        ],
        "instances": [
            {"instance": name, "group": group, "seed": seed}
            | {"n": instance.n, "m": instance.m, "digest": instance.digest}
            | ({"known_optimum": plan.known_optima[name]} if name in plan.known_optima else {})
            | _promises_of(plan, instance)
            for name, group, seed, instance in plan.entries
        ],
    }
