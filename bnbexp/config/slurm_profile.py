"""A cluster's settings, which live in a file of their own."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from bnbexp.config.schema import AnyNumber, Text
from bnbexp.formats.yaml_file import Section, YamlFile


def _matching(pattern: str, expected: str) -> AfterValidator:
    def check(value: str) -> str:
        if not re.fullmatch(pattern, value, re.IGNORECASE):
            raise ValueError(f"expected {expected}, not {value!r:.40}")
        return value

    return AfterValidator(check)


Word = Annotated[Text, _matching(r"[^\s\"']+", "one word")]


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
    sbatch: dict[str, Any] = {}  # further options, without their dashes


def load_profile(path: Path) -> Profile:
    return YamlFile(path).validated(Profile)
