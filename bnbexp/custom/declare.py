"""This module holds the decorator `problem`, and how its class enters the registry."""

import contextlib
import functools
import inspect
import re
from collections.abc import Callable
from random import Random
from typing import Any, TypeVar

import numpy as np

from bnbexp.core.instance import Instance
from bnbexp.core.problem import ORDER_AXES, Mutations, Problem, name_of
from bnbexp.custom import mip, model
from bnbexp.custom.arguments import encode
from bnbexp.custom.instance import ARGUMENTS, UsersInstance
from bnbexp.errors import InputError
from bnbexp.plugins import guard
from bnbexp.problems import BUILT_IN, PROBLEMS, register
from bnbexp.search.selection import bfs, dfs, hub, llb

Class = TypeVar("Class", bound=type)
MARK = "bnbexp_problem"  # the attribute of a declared class: its name, and whether it maximises

OWN_AXES = ("branching", "bounding", "rounding", "profiles")  # the class names their choices

_declared: dict[type, Problem] = {}


def problem(name: str, *, maximise: bool) -> Callable[[Class], Class]:
    """Make a class into a problem, which `solve`, configs and reports then know by its `name`.

    `maximise` says whether a higher value is better. The class needs an `__init__` that sets `n`,
    the methods `evaluate`, `round` and `branch`, and either `relax` or `program`.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name) or name in BUILT_IN:
        raise InputError(f"a problem needs a name of its own, in small letters, not {name!r:.40}")

    def decorate(cls: Any) -> Any:
        needed = ("__init__", "evaluate", "program" if hasattr(cls, "program") else "relax")
        for method in (*needed, "round", "branch"):
            if not inspect.isfunction(getattr(cls, method, None)):
                raise InputError(f"the class {cls.__name__} needs a method {method}")
        cls.__init__ = _keeping_arguments(cls.__init__)
        setattr(cls, MARK, (name, bool(maximise)))
        declare(cls)
        return cls

    return decorate


def _keeping_arguments(init: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(init)
    def keep(self: Any, *arguments: Any, **named: Any) -> None:
        kept = stored_arguments(init, arguments, named)  # first: the class may change them
        init(self, *arguments, **named)
        with contextlib.suppress(AttributeError):  # with __slots__, it can only be solved
            object.__setattr__(self, ARGUMENTS, kept)

    return keep


def stored_arguments(init: Callable[..., None], arguments: Any, named: Any) -> dict[str, Any] | str:
    """Return the arguments by name as JSON, or say why they cannot be stored."""
    try:
        bound = inspect.signature(init).bind(None, *arguments, **named)
        bound.apply_defaults()
    except TypeError as error:
        return str(error)
    stored = {}
    for name, value in list(bound.arguments.items())[1:]:
        try:
            stored[name] = encode(value)
        except (TypeError, RecursionError) as error:
            return f"{name}: {error}"
    return stored


def declare(cls: Any, digest: str = "", origin: Callable[[], object] | None = None) -> Problem:
    """A plug-in's loader gives its digest, and a way to load it again."""
    name, maximise = getattr(cls, MARK)

    def rules(method: str) -> list[str]:
        named = [
            each
            for each in dir(cls)
            if each.startswith(f"{method}_") and callable(getattr(cls, each))
        ]
        return [method.upper(), *(each.removeprefix(f"{method}_").upper() for each in named)]

    first = [
        word for word, method in (("RELAX", "relax"), ("LP", "program")) if hasattr(cls, method)
    ]
    bounding = list(dict.fromkeys(first + rules("relax")[1:]))
    axes = {"branching": rules("branch"), "bounding": bounding, "rounding": rules("round")}
    if inspect.isfunction(getattr(cls, "profile", None)):
        axes["profiles"] = ["NONE", "OWN"]
    members = {"users_class": cls, "code_digest": digest, "origin": origin}
    _declared[cls] = _problem(name, {"maximise": maximise, "axes": axes}, members)
    return register(_declared[cls])


def outline(declared: Problem) -> dict[str, Any]:
    """Return what a result folder keeps, so that its runs can be shown without
    running the class.
    """
    axes = ["branching", "bounding", "rounding"]
    axes += ["profiles"] if "OWN" in declared.axes["profiles"] else []
    return {
        "maximise": declared.maximise,
        "axes": {axis: list(map(name_of, declared.axes[axis])) for axis in axes},
    }


def from_outline(name: str, stored: dict[str, Any]) -> Problem:
    """The class serves if it is loaded. The registry is left as it is."""
    is_loaded = name in PROBLEMS and outline(PROBLEMS[name]) == stored
    return PROBLEMS[name] if is_loaded else _problem(name, stored, {})


def as_seen(name: str, maximise: bool, used: dict[str, list[str]]) -> Problem:
    """Make a problem from no more than a table of its runs, and the choices in it."""
    usual = {"branching": ["BRANCH"], "rounding": ["ROUND"], "profiles": ["NONE"]}
    usual["bounding"] = [each for each in ("RELAX", "LP") if each in used["bounding"]] or ["RELAX"]
    axes = {axis: list(dict.fromkeys(usual[axis] + used[axis])) for axis in used}
    return _problem(name, {"maximise": maximise, "axes": axes}, {})


def _problem(name: str, given: dict[str, Any], members: dict[str, Any]) -> Problem:
    cls, maximise = members.get("users_class"), given["maximise"]
    as_mip = mip.as_mip if hasattr(cls, "program") else None
    declared = Problem(
        name=name,
        maximise=maximise,
        axes={
            "selection": (hub if maximise else llb, dfs, bfs),
            **{axis: tuple(given["axes"].get(axis, ["NONE"])) for axis in OWN_AXES},
            **ORDER_AXES,
        },
        headline=("selection", "branching") if given["axes"]["branching"][1:] else ("selection",),
        build=model.build,
        instance_type=type(
            cls.__name__ if cls else name,
            (UsersInstance,),
            {"problem": name, "maximise": maximise, **members},
        ),
        keys=tuple(inspect.signature(cls).parameters) if cls else (),
        plain_mip=as_mip,
        strong_mip=as_mip,
        mutations=Mutations(None, _mutated, lambda instance: instance, 1)
        if hasattr(cls, "mutate")
        else None,
        is_users=True,
    )
    return guard.extend(declared)


def _mutated(instance: UsersInstance, random: Random) -> Instance:
    copy = instance.copy().original  # `mutate` may change its object
    try:
        changed = copy.mutate(np.random.RandomState(random.getrandbits(32)))
    except Exception as error:
        raise instance.raised("mutate", error) from error
    if type(changed) is not type(copy) or changed is copy:
        raise instance.fault(
            "mutate", f"must return a new {type(copy).__name__}, not {changed!r:.60}"
        )
    return as_instance(changed)


def as_instance(thing: Any) -> Any:
    """Return an object of a declared class as an `Instance`. Anything else stays as it is."""
    if isinstance(thing, type) or not hasattr(thing, MARK):
        return thing
    instance_type: Any = register(_declared.get(type(thing)) or declare(type(thing))).instance_type
    return instance_type(thing)
