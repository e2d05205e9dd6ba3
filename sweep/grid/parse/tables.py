"""A grid's tables, with each value tied to the place where it was given."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sweep.grid.parse.errors import GridErrors, KeyPath
from sweep.text import match, show


class GivenValue(NamedTuple):
    value: Any
    place: KeyPath


KeyTable = dict[str, GivenValue]


def table(given: GivenValue | None, keys: Iterable[str], mistakes: GridErrors) -> KeyTable:
    """The entries of a table. A key that spells one of `keys` gets that spelling."""
    if given is None:
        return {}
    if not isinstance(given.value, Mapping):
        mistakes.add(given.place, f"expected a table, not {show(given.value)}")
        return {}
    entries = {key: GivenValue(value, (*given.place, key)) for key, value in given.value.items()}
    return respell(entries, keys, mistakes)


def respell(entries: KeyTable, keys: Iterable[str], mistakes: GridErrors) -> KeyTable:
    keys = list(keys)
    spelt: KeyTable = {}
    for word, given in entries.items():
        key = match(word, keys) or word
        if key in spelt:
            mistakes.add(given.place, f"{key} is given twice, in two spellings")
        spelt[key] = given
    return spelt


def items(given: GivenValue | None) -> list[GivenValue]:
    """The items of a list; a lone item counts as a list of one."""
    if given is None:
        return []
    if not isinstance(given.value, list):
        return [given]
    return [GivenValue(item, (*given.place, index)) for index, item in enumerate(given.value)]


def texts(given: GivenValue | None, mistakes: GridErrors) -> list[str]:
    """The value of a key that takes a text or a list of texts."""
    values = [item.value for item in items(given)]
    if given and not (values and all(isinstance(value, str) for value in values)):
        mistakes.add(given.place, f"expected text, or a list of it, not {show(given.value)}")
        return []
    return values
