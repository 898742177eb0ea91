"""This module holds a cluster's settings, which live in a file of their own."""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from bnbexp.config.schema import AnyNumber, Text
from bnbexp.formats.yaml_file import Section, YamlFile


def _matching(pattern: str, expected: str) -> AfterValidator:
    def check(value: str) -> str:
        if not re.fullmatch(pattern, value, re.IGNORECASE):
            raise ValueError(f"expected {expected}, not {value!r:.40}")
        return value

    return AfterValidator(check)


Word = Annotated[Text, _matching(r"[^\s\"']+", "one word")]


_OPPOSITES = {"requeue": "no-requeue", "no-requeue": "requeue"}
_SWITCHES = {*_OPPOSITES, *"contiguous exclusive hold no-kill overcommit oversubscribe".split()}
_SWITCHES |= {"reboot", "spread-job", "use-min-nodes", "verbose"}
_YES_OR_NO = {"yes": True, "on": True, "no": False, "off": False}
_ON_ITS_ANSWER = ("parsable", "quiet")  # only bnbexp reads that, so they have nothing to do
_OURS = ("array", "help", "test-only", "usage", "version", "wait", "wrap")
_KEYS = {"partition": "partition", "account": "account", "time": "time", "mem": "memory"}
_KEYS |= {"cpus-per-task": "cpus"}  # the profile's own key for an option of sbatch


def _in_slurms_spelling(given: dict[str, Any]) -> dict[str, Any]:
    options = {name.lstrip("-").replace("_", "-"): value for name, value in given.items()}
    for name, value in options.items():
        text = "".join(map(str, value if isinstance(value, list) else [value]))
        if not re.fullmatch(r"[\w-]+", name):
            raise ValueError(f"{name!r:.40} is no option of sbatch")
        if re.search(r"[\x00-\x08\n-\x1f]", text):
            raise ValueError(f"the value of `{name}` has a line break; keep it on one line")
        if name in _SWITCHES or name in _OURS:
            options[name] = value = _YES_OR_NO.get(str(value).lower(), value)
        if name in _OURS and value is not False:
            raise ValueError(f"bnbexp submits and follows the array itself; leave out `{name}`")
    return {name: value for name, value in options.items() if name not in _ON_ITS_ANSWER}


class Profile(Section):
    partition: Word | None = None
    account: Word | None = None
    time: Annotated[
        Text, _matching(r"(\d+-)?\d+(:\d\d?){0,2}", "minutes, M:S, H:M:S or D-H:M:S")
    ] = "60"
    memory: Annotated[Text, _matching(r"\d+([KMGT]B?)?", "an amount such as 4G")] | None = None
    cpus: Annotated[int, Field(ge=1)] = 1
    max_array_size: Annotated[int, Field(ge=1)] = 20
    setup: AnyNumber[str] = []
    sbatch: Annotated[dict[str, Any], AfterValidator(_in_slurms_spelling)] = {}  # further options
    file_wait: Annotated[float, Field(ge=0)] = 90  # seconds that new files may take to show

    @model_validator(mode="after")
    def _gives_nothing_twice(self) -> Self:
        for option, key in _KEYS.items():
            if option in self.sbatch and key in self.model_fields_set:
                raise ValueError(f"`{key}` and `{option}` under sbatch are the same; keep `{key}`")
        return self

    def cluster_options(self) -> list[str]:
        """Return what `squeue` and `scancel` need to find tasks that went to another cluster."""
        options = self.sbatch_options()
        named = options.get("clusters") or options.get("cluster") or os.getenv("SBATCH_CLUSTERS")
        return [f"--clusters={named}"] if named else []

    def sbatch_options(self) -> dict[str, Any]:
        """True stands for an option that takes no value."""
        options: dict[str, Any] = {}
        for name, value in self.sbatch.items():
            if isinstance(value, list):
                options[name] = ",".join(map(str, value))
            elif value is not False:
                options[name] = True if value is None else value
            elif name in _OPPOSITES:
                options[_OPPOSITES[name]] = True
        return options


def load_profile(path: Path) -> Profile:
    return YamlFile(path).validated(Profile)
