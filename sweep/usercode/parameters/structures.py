"""Parameters of users' code whose values are lists or tables.

Such a value is JSON text in ids and columns, and becomes a Python object again for each trial.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeGuard

from functions import Parameter
from sweep.errors import InputError

MAX_CHARACTERS = 100_000


class JsonValue(str):
    """A list or table as JSON text, which remembers the container that the function expects."""

    container = "list"
    """What its lists become: list, tuple or ndarray."""

    def value(self) -> Any:
        value = json.loads(self)
        if self.container == "ndarray" and isinstance(value, list):
            import numpy as np

            return np.array(value)
        return _tuples(value) if self.container == "tuple" else value


@dataclass(frozen=True)
class JsonParameter(Parameter):
    """A parameter that takes lists or tables. Its column holds text, for plain values too."""

    container: str = "list"

    def value_of(self, given: object) -> object:
        if isinstance(given, JsonValue):
            return given
        try:
            text = json.dumps(given, sort_keys=True, allow_nan=False, ensure_ascii=False)
        except (TypeError, ValueError):
            raise InputError(
                "a list or table may hold only finite numbers, text, booleans, lists and tables"
            ) from None
        if len(text) > MAX_CHARACTERS:
            raise InputError(
                f"a list or table is past the limit of {MAX_CHARACTERS:,} characters. "
                "Keep it in a file, and list that in `files`"
            )
        if not isinstance(given, list | Mapping):
            return given
        structure = JsonValue(text)
        structure.container = self.container
        return structure


def is_range(item: object) -> TypeGuard[Mapping[str, Any]]:
    """Whether a table has `from` or `to`. Any other table is a value."""
    return isinstance(item, Mapping) and any(key.lower() in ("from", "to") for key in item)


def has_lists_or_tables(given: object) -> bool:
    """Whether a key's value, or any step of its axis, is a list or a table."""
    return any(
        isinstance(item, JsonValue | list | Mapping) and not is_range(item)
        for item in (given if isinstance(given, list) else [given])
    )


def arguments(params: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as the user's function takes them."""
    return {key: v.value() if type(v) is JsonValue else v for key, v in params.items()}


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
