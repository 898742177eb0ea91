"""This module holds YAML files as plain data, checked against a pydantic model, with errors that
name the line.

Only PyYAML's parser is used. Its constructors would read 10:30 as 630, 1e4 as text and a repeated
key as its last value, and would expand aliases without limit.
"""

import itertools
import re
import typing
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from bnbexp.errors import InputError, unknown
from bnbexp.formats.source import with_a_point
from bnbexp.formats.text import read_text

Key = tuple[str | int, ...]
Schema = TypeVar("Schema", bound=BaseModel)

_MAX_BYTES = 2**20
_MAX_VALUES = 100_000
_MAX_DEPTH = 20
# Under these keys 1.10 and 2024_071 are names, and stay as they are written.
_NAMES = {
    "name",
    "label",
    "labels",
    "question",
    "reuse",
    "files",
    "plugins",
    "known_optima",
    "account",
    "partition",
    "sbatch",
    "lines",
    "sheet",
    "columns",
    "time",
}
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_NUMBER = re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d+)?|0,\d+", re.IGNORECASE)
_SEMICOLON_LIST = re.compile(r"\[(\s*\d+([.,]\d+)?\s*;)+\s*\d+([.,]\d+)?\s*\]")
_GROUPING = re.compile(r"\d+,0\d\d\b|\b\d\d?,\d{3}\b")
_WITHOUT_A_KEY = re.compile(r"^[^\s#%{}\[\]-][^:\n]*$")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class YamlFile:
    def __init__(self, path: Path, data: dict[str, Any] | None = None) -> None:
        """With `data`, there is no file: the path is only a name, and a folder for other paths."""
        self.path = path
        self._lines: dict[Key, int] = {}
        self._overridden: list[str] = []
        if data is not None:
            self.data = data
            return
        self._text = read_text(path, _MAX_BYTES)
        steps = (1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", self._text))
        if max(itertools.accumulate(steps), default=0) > 10 * _MAX_DEPTH:  # PyYAML would crawl
            raise InputError(f"{path}: not valid YAML: its brackets are nested too deep")
        try:
            root = yaml.compose(self._text, yaml.BaseLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            for number, text in enumerate(self._text.split("\n")[:line], 1):
                if _WITHOUT_A_KEY.match(text) and (number < line or error.context):
                    cause = f"{text!r:.40} has no colon; write `key: value`, or # before a remark"
                    raise InputError(f"{path}, line {number}: {cause}") from None
            raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
        except (yaml.YAMLError, RecursionError) as error:
            raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"{path}: expected lines of the form `key: value`")
        self.data = self._convert(root, (), root.start_mark.line + 1)

    def override(self, setting: str) -> None:
        """Apply KEY=VALUE, which has dots between nested keys.

        In a list of blocks, each block gets it.
        """
        name, equals, self._text = setting.partition("=")
        if not equals or not all(key := tuple(name.strip().split("."))):
            raise InputError(
                f"--set takes KEY=VALUE, such as limits.nodes=500, not {setting!r:.40}"
            )
        self._overridden.append(".".join(key))
        try:
            node = yaml.compose(self._text, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            raise self.error(key, f"{self._text!r:.40} is not valid YAML") from None
        value, blocks = node and self._convert(node, key, 0), [self.data]
        for part in key[:-1]:
            for block in blocks:
                if not isinstance(block.get(part), dict | list):
                    block[part] = {}
            blocks = [
                inner
                for block in blocks
                for inner in (block[part] if isinstance(block[part], list) else [block[part]])
            ]
            if not all(isinstance(block, dict) for block in blocks):
                raise self.error(key, f"{part} has no keys")
        for block in blocks:
            block[key[-1]] = value

    def error(self, key: Key, cause: object) -> InputError:
        """Return an error at a key, which may count a lone value as the first of a list."""
        found: Key = ()
        for part in key:
            if (*found, part) in self._lines:
                found = (*found, part)
        name = ".".join(part for part in key if isinstance(part, str))
        line = f", line {self._lines[found]}" if found else ""
        if any(f"{name}.".startswith(f"{overridden}.") for overridden in self._overridden):
            line = ", with --set"
        return InputError(
            f"{self.path}{line}: {name}: {cause}" if name else f"{self.path}: {cause}"
        )

    def validated(self, schema: type[Schema]) -> Schema:
        try:
            return schema.model_validate(self.data)
        except ValidationError as error:
            first = min(error.errors(), key=lambda e: e["type"] != "extra_forbidden")
            key = first["loc"]
            if first["type"] == "extra_forbidden":
                cause = unknown("key", key[-1], _section_at(schema, key[:-1]).model_fields)
            elif first["type"] == "missing":
                cause = "this key is required"
            elif first["type"] == "too_short" and not first["input"]:
                cause = "the list is empty"
            elif first["type"] == "value_error":
                cause = str(first["ctx"]["error"])
            elif first["type"] in ("model_type", "dict_type"):
                cause = f"expected `key: value` pairs, not {first['input']!r:.40}"
            else:
                cause = f"{first['msg'].replace('Input ', '')}, not {first['input']!r:.40}"
            raise self.error(key, cause) from None

    def _convert(self, node: yaml.Node, key: Key, line: int) -> Any:
        self._lines[key] = line
        if len(self._lines) > _MAX_VALUES or len(key) > _MAX_DEPTH:
            raise self.error(key[:1], "too many values or too deep, once aliases are expanded")
        if not re.fullmatch(r"tag:yaml.org,2002:(str|seq|map)", node.tag):
            raise self.error(key, f"tags such as {node.tag} are not allowed")
        if isinstance(node, yaml.ScalarNode):
            words = [part for part in key if isinstance(part, str)]
            is_optimum = words[:1] == ["known_optima"] and len(words) > 1
            is_users = "parameters" in words or (words[:1] == ["grid"] and len(words) > 2)
            is_name = not is_users and _NAMES.intersection(words) and not is_optimum
            if is_name and node.value[:1].isdigit():
                return node.value
            is_number = not is_users and _NUMBER.fullmatch(node.value.strip())
            return _scalar(node.value.strip()) if is_number or not node.style else node.value
        if isinstance(node, yaml.SequenceNode):
            source = self._text[node.start_mark.index : node.end_mark.index]
            if _SEMICOLON_LIST.fullmatch(source):
                return [_scalar(with_a_point(cell.strip())) for cell in source[1:-1].split(";")]
            tolerances = node.flow_style and key[-1] in ("alpha", "epsilon")
            if tolerances and re.search(r"[\[\s]0,\d+[\s,\]]", source):
                raise self.error(key, "is 0,x a decimal or two values? Write 0.x, or 0, x")
            if key[-1] in ("capacities", "speeds") and (doubt := _GROUPING.search(source)):
                raise self.error(key, f"is {doubt[0]} one number or two? Write no mark, or a space")
            return [
                self._convert(item, (*key, index), item.start_mark.line + 1)
                for index, item in enumerate(node.value)
            ]
        inherited: dict[str, Any] = {}
        entries: dict[str, Any] = {}
        for name, value in node.value:
            if not isinstance(name, yaml.ScalarNode):
                raise self.error(key, "a key must be a plain word")
            inner, line = (*key, name.value), name.start_mark.line + 1
            if name.value in entries:
                earlier, self._lines[inner] = self._lines[inner], line
                raise self.error(inner, f"this key is repeated; it is also on line {earlier}")
            entries[name.value] = self._convert(value, inner, line)
        if isinstance(entries.get("<<"), dict):
            inherited = entries.pop("<<")
        return inherited | entries


def _scalar(text: str) -> Any:
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        return _WORDS.get(text.lower(), text)
    text = with_a_point(text.replace("_", ""))
    if re.fullmatch(r"[-+]?0\d+", text):
        return text  # an account's number, say
    if text.lstrip("+-").isdigit():
        return int(text)
    return int(float(text)) if float(text).is_integer() else float(text)


def _section_at(schema: Any, key: Key) -> Any:
    for part in key:
        if isinstance(part, str):
            schema = schema.model_fields[part].annotation
        while typing.get_args(schema):
            schema = typing.get_args(schema)[0]
    return schema
