"""Parsing `--set key=value`, which overrides a value of the grid."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from sweep.errors import InputError
from sweep.grid.parse.tables import GivenValue
from sweep.text import show

Overrides = Iterable[str] | Mapping[str, Any] | None


@dataclass
class Override:
    """One override. `scope` is the part of its key before the last dot, such as ("record",)."""

    scope: tuple[str, ...]
    key: str
    given: GivenValue
    used: bool = False

    @classmethod
    def of(cls, key: str, value: object) -> "Override":
        *scope, last = (part.strip() for part in key.split("."))
        return cls(tuple(part.lower() for part in scope), last, GivenValue(value, ("--set", key)))


def pairs(overrides: Overrides) -> list[tuple[str, Any]]:
    """The key and value of each override, whether they come as texts or as a mapping."""
    if isinstance(overrides, Mapping):
        return list(overrides.items())
    found = []
    for text in [overrides] if isinstance(overrides, str) else overrides or ():
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (key and equals and value):
            raise InputError(f"--set takes key=value, such as trials=5, not {show(text)}")
        found.append((key, _value(value)))
    return found


def _value(text: str) -> Any:
    """A TOML value. Words need no quotes, since the shell would take them away."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]") and "[" not in text[1:]:
            return [_value(word.strip()) for word in text[1:-1].split(",")]
        return text
