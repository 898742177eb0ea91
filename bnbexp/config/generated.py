"""This module holds a block of generated instances: its families, sizes, parameters and seeds."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from bnbexp.config.schema import InstanceBlock
from bnbexp.config.sweeps import sweep
from bnbexp.core.families import REQUIRED, Family
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import MAX_VALUE
from bnbexp.core.problem import Problem
from bnbexp.core.rules import like_its_default
from bnbexp.core.seeding import global_generators
from bnbexp.custom.declare import as_instance
from bnbexp.errors import InputError, unknown, where_raised
from bnbexp.formats.yaml_file import Key, YamlFile

RANGES = ("profits", "weights", "times", "speeds")  # parameters with a key of their own


class Block:
    """A block is checked and counted when it is made. Only `instances` generates anything."""

    def __init__(
        self, file: YamlFile, key: Key, given: InstanceBlock, problem: Problem, users: list[Family]
    ) -> None:
        self._file, self._key, self._given, self._problem = file, key, given, problem
        known = {f.name: f for f in (*problem.families, *users) if problem.name in f.problems}
        names = [name.lower().replace("-", "_") for name in given.family or list(known)[:1]]
        if not names:
            raise self._error("family", f"{problem.name} has no @instance_family; give `files`")
        for name in set(names).difference(known):
            raise self._error("family", unknown("family", name, known))
        self._families = [known[name] for name in names]
        self._seeds = range(given.seeds) if isinstance(given.seeds, int) else given.seeds
        self._n, self._m = self._sizes()
        self._parameters = self._read_parameters()
        sizes = len(given.sizes) if given.sizes else len(self._n) * len(self._m)
        self._each = len(names) * len(self._seeds) * math.prod(map(len, self._parameters.values()))
        self.count = sizes * self._each

    @property
    def numbers(self) -> int:
        """Estimate how many numbers all its instances hold."""
        return self._each * sum(self._problem.instance_type.cells(n, m) for n, m in self._pairs())

    def instances(self) -> Iterator[tuple[str, str, int, Instance]]:
        """Yield each instance with its name, group and seed."""
        for family, *values in itertools.product(self._families, *self._parameters.values()):
            chosen = dict(zip(self._parameters, values, strict=True))
            group = self._group(family, chosen)
            is_checked = family in self._problem.families
            for (n, m), seed in itertools.product(self._pairs(), self._seeds):
                instance = self._generate(family, n, m, seed, chosen)
                if not is_checked and instance != self._generate(family, n, m, seed, chosen):
                    raise InputError(
                        f"{family.describe()} gives different instances for one seed, so its "
                        "study could never be resumed; draw from the generator that it is given"
                    )
                is_checked = True
                yield f"{group}/n{n}-m{m}-s{seed}".removeprefix("/"), group, seed, instance

    def _error(self, name: str, cause: object) -> InputError:
        return self._file.error((*self._key, *name.split(".")), cause)

    def _sweep(self, name: str, given: Any, whole: bool = False) -> list[Any]:
        try:
            return sweep(given, whole)
        except InputError as error:
            raise self._error(name, error) from None

    def _sizes(self) -> tuple[list[int], list[int]]:
        n, m = self._given.n, self._given.m
        if self._problem.is_users and m is None and n is not None:
            m = 1
        if self._given.sizes and (n is not None or m is not None):
            raise self._error("sizes", "give either `sizes`, or `n` and `m`")
        if not self._given.sizes and (n is None or m is None):
            raise self._error("n" if m is None else "m", "`n` and `m` go together")
        return ([], []) if n is None else (self._sweep("n", n, True), self._sweep("m", m, True))

    def _pairs(self) -> Sequence[Sequence[int]]:
        return self._given.sizes or list(itertools.product(self._n, self._m))

    def _read_parameters(self) -> dict[str, list[Any]]:
        given = {name: (name, [span]) for name in RANGES if (span := getattr(self._given, name))}
        for name, values in self._given.parameters.items():
            is_range = isinstance(self._families[0].parameters.get(name), tuple)
            is_one = is_range and isinstance(values, list) and list not in map(type, values)
            given[name] = (f"parameters.{name}", [values] if is_one else values)
        for family in self._families:
            for name in given.keys() - family.parameters.keys():
                what = f"parameter of the family {family.name}"
                raise self._error(given[name][0], unknown(what, name, family.parameters or ["-"]))
            for name, default in family.parameters.items():
                if default is REQUIRED and name not in given:
                    raise self._error(
                        "family", f"{family.name} needs `parameters: {{{name}: ...}}`"
                    )
        swept = {name: self._sweep(*entry) for name, entry in given.items()}
        for name, values in swept.items():
            idle = [family.name for family in self._families if name not in family.used]
            if idle and (len(values) > 1 or len(idle) == len(self._families)):
                raise self._error(given[name][0], f"the family {idle[0]} does not use it")
            default = self._families[0].parameters[name]
            try:
                swept[name] = list(dict.fromkeys(like_its_default(v, default) for v in values))
            except InputError as error:
                raise self._error(given[name][0], f"it {error}") from None
        if any(family in self._problem.families for family in self._families):
            for name in swept.keys() & RANGES:
                swept[name] = [self._range(name, given[name][0], span) for span in swept[name]]
        elif self._given.speeds:  # the schema reads them as floats
            swept["speeds"] = [self._range("speeds", "speeds", tuple(self._given.speeds))]
        return swept

    def _range(self, name: str, key: str, span: Any) -> tuple[int, int]:
        low, high = (1, 1000) if name == "speeds" else (0, MAX_VALUE)
        is_pair = isinstance(span, tuple) and len(span) == 2
        if not (is_pair and all(type(x) in (int, float) and x % 1 == 0 for x in span)) or not (
            low <= span[0] <= span[1] <= high
        ):
            raise self._error(key, f"expected whole numbers [low, high], from {low} to {high:,}")
        return int(span[0]), int(span[1])

    def _group(self, family: Family, chosen: dict[str, Any]) -> str:
        """Return the label, or what departs from the defaults; and always what is swept."""
        label = self._given.label
        words = [label] * bool(label) + [
            f"{name} {'-'.join(map(str, value)) if isinstance(value, tuple) else _short(value)}"
            for name, value in chosen.items()
            if len(self._parameters[name]) > 1 or (not label and value != family.parameters[name])
        ]
        if len(self._families) > 1 if label else family not in self._problem.families[:1]:
            words.insert(0, family.name.replace("_", " "))
        return ", ".join(map(str, words))

    def _generate(self, family: Family, n: int, m: int, seed: int, chosen: Any) -> Instance:
        code, key = family.function.__code__, "sizes" if self._given.sizes else "n"
        is_ours = family in self._problem.families
        try:
            self._problem.instance_type.check_size(n, m)
            with contextlib.nullcontext() if is_ours else global_generators(seed):
                instance = as_instance(family(n, m, seed, **chosen))
        except (Exception, SystemExit) as error:
            cause = error if is_ours else where_raised(error, code.co_filename)
            raise self._error(key, f"{family.name} at n = {n}, m = {m}: {cause}") from None
        if not isinstance(instance, Instance) or instance.problem != self._problem.name:
            raise InputError(
                f"{family.describe()} must return a {self._problem.instance_type.__name__}, "
                f"not {instance!r:.60}"
            )
        if self._problem.is_users:  # a family may have come with a copy of the class
            return self._problem.instance_type.from_dict(instance.as_stored().to_dict())
        return instance


def _short(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value
