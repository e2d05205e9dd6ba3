"""Reading the TOML tables of a grid, keeping the path of each value for error messages."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sweep.grid.parse.errors import GridErrors, KeyPath
from sweep.text import match, show


class GivenValue(NamedTuple):
    """A value as the user gave it, and the path of its key."""

    value: Any
    place: KeyPath


KeyTable = dict[str, GivenValue]


def table(given: GivenValue | None, keys: Iterable[str], errors: GridErrors) -> KeyTable:
    """The entries of a table. A key that spells one of `keys` gets that spelling."""
    if given is None:
        return {}
    if not isinstance(given.value, Mapping):
        errors.add(given.place, f"expected a table, not {show(given.value)}")
        return {}
    entries = {key: GivenValue(value, (*given.place, key)) for key, value in given.value.items()}
    return respell(entries, keys, errors)


def respell(entries: KeyTable, keys: Iterable[str], errors: GridErrors) -> KeyTable:
    """Rename each key that differs from one of `keys` only in case, hyphens or underscores."""
    keys = list(keys)
    spelt: KeyTable = {}
    for word, given in entries.items():
        key = match(word, keys) or word
        if key in spelt:
            errors.add(given.place, f"{key} is given twice, in two spellings")
        spelt[key] = given
    return spelt


def items(given: GivenValue | None) -> list[GivenValue]:
    """The items of a list; a lone item counts as a list of one."""
    if given is None:
        return []
    if not isinstance(given.value, list):
        return [given]
    return [GivenValue(item, (*given.place, index)) for index, item in enumerate(given.value)]


def texts(given: GivenValue | None, errors: GridErrors) -> list[str]:
    """The value of a key that takes a text or a list of texts."""
    values = [item.value for item in items(given)]
    if given and not (values and all(isinstance(value, str) for value in values)):
        errors.add(given.place, f"expected text, or a list of it, not {show(given.value)}")
        return []
    return values
