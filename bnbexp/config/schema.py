"""This module holds the keys of a config, and the shape of their values.

See `docs/guide/configs.md`.
"""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from bnbexp.config.sweeps import sweep
from bnbexp.core.numbers import MAX_VALUE
from bnbexp.formats.yaml_file import Section

MAX_INSTANCES = 100_000

T = TypeVar("T")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [] if value is None else [value]


def _sizes(value: Any) -> Any:
    flat = isinstance(value, list) and value and not any(isinstance(v, list) for v in value)
    return [value] if flat else value


def _pair(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"expected two whole numbers in brackets, not {value!r:.40}")
    return value


def _ordered(span: list[int]) -> list[int]:
    if span[0] > span[1]:
        raise ValueError(f"the range {span} is empty; write [low, high]")
    return span


def _seeds(value: Any) -> Any:
    """A count stays a count: the seeds are made only once all blocks are known to be few enough."""
    if type(value) is int and not 0 < value <= MAX_INSTANCES:
        raise ValueError(f"the number of seeds must be from 1 to the limit of {MAX_INSTANCES:,}")
    value = sweep(value) if isinstance(value, dict) else value
    listed = value if isinstance(value, list) and value else [value]
    if not all(type(seed) is int and 0 <= seed < 2**32 for seed in listed):
        raise ValueError(f"expected a count, or a list of seeds below 2^32, not {value!r:.40}")
    return value


def _switch(value: Any) -> Any:
    if value in (False, None, "off", "no"):
        return None
    return {} if value is True else {"solver": value} if isinstance(value, str) else value


def _optima(value: Any) -> Any:
    """Accept a file's name, or a number for each instance."""
    if not isinstance(value, str | dict | None):
        raise ValueError(f"expected a file, or `instance: optimum` pairs, not {value!r:.40}")
    for name, optimum in value.items() if isinstance(value, dict) else ():
        if type(optimum) not in (int, float) or optimum - optimum != 0:
            raise ValueError(f"the optimum of {name} must be a number, not {optimum!r:.40}")
    return value


Many = Annotated[list[T], BeforeValidator(_listed), Field(min_length=1)]
AnyNumber = Annotated[list[T], BeforeValidator(_listed)]
Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) in (int, float) else v)]
Size = Annotated[list[Annotated[int, Field(ge=1)]], BeforeValidator(_pair)]
Range = Annotated[
    list[Annotated[int, Field(ge=0, le=MAX_VALUE)]],
    BeforeValidator(_pair),
    AfterValidator(_ordered),
]
Seconds = Annotated[float, Field(gt=0, le=10**9)]


class InstanceBlock(Section):
    label: Text | None = None
    sizes: Annotated[list[Size], BeforeValidator(_sizes), Field(min_length=1)] | None = None
    n: Any = None  # see `sweeps.py`
    m: Any = None
    parameters: dict[str, Any] = {}
    seeds: Annotated[Any, BeforeValidator(_seeds)] = 1
    family: Many[str] | None = None
    profits: Range | None = None
    weights: Range | None = None
    times: Range | None = None
    speeds: Many[float] | None = None  # a range with `sizes`, and the speeds with `files`
    files: Many[Text] | None = None
    format: str | None = None
    capacities: Many[float] | None = None
    machines: int | None = None
    transpose: bool = False
    columns: str | list[Text] | dict[str, Text] | None = None
    lines: Text | None = None
    sheet: Text | None = None
    header: Annotated[int, Field(ge=0)] | None = None
    totals: Annotated[int, Field(ge=0)] | None = None


class LimitsBlock(Section):
    nodes: Annotated[int, Field(ge=1, le=10**15)] | None = None
    seconds: Seconds | None = None
    memory_mb: Annotated[float, Field(ge=1)] = 2048


class TruthBlock(Section):
    solver: str = "scip"
    seconds: Seconds = 120


class Config(Section):
    name: Text | None = None
    question: Text | None = None
    labels: dict[str, Text] = {}
    growth: Literal["n", "m", "alpha", "epsilon"] | None = None
    repeats: Annotated[int, Field(ge=1, le=10_000)] = 1
    history: bool = False
    known_optima: Annotated[Any, BeforeValidator(_optima)] = None
    problem: str
    instances: Many[InstanceBlock]
    grid: Many[dict[str, Many[Any]]] = [{}]
    baselines: AnyNumber[str] = []
    plugins: AnyNumber[str] = []
    reuse: AnyNumber[Text] = []
    limits: LimitsBlock = LimitsBlock()
    ground_truth: Annotated[TruthBlock | None, BeforeValidator(_switch)] = TruthBlock()
