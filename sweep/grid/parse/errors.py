"""Collecting what is wrong with a grid, so that the user hears all of it at once."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from sweep.errors import InputError
from sweep.text import printable

KeyPath = tuple[str | int, ...]
"""A path into the document, such as ("algorithms", 0, "swarm_size")."""

_MOST_SHOWN = 30


class GridErrors:
    """The errors found so far in one grid, each with its line and the path of its key."""

    def __init__(self, source: str, lines: Mapping[KeyPath, int]) -> None:
        self._source = source
        self._lines = lines
        self._found: dict[str, int] = {}

    def add(self, place: KeyPath, message: str) -> None:
        known = (place[:length] for length in range(len(place), 0, -1))
        line = next((self._lines[prefix] for prefix in known if prefix in self._lines), 0)
        parts = [f"line {line}" if line else "", _describe(place), message]
        self._found.setdefault(": ".join(part for part in parts if part), line)

    @contextmanager
    def at(self, place: KeyPath) -> Iterator[None]:
        """Note an InputError under the key at `place`, and go on."""
        try:
            yield
        except InputError as error:
            self.add(place, str(error))

    def raise_any(self) -> None:
        found = sorted(self._found, key=self._found.__getitem__)
        if len(found) == 1:
            raise InputError(f"{self._source}: {found[0]}")
        if found:
            shown = [text.replace("\n", "\n    ") for text in found[:_MOST_SHOWN]]
            if len(found) > _MOST_SHOWN:
                shown.append(f"and {len(found) - _MOST_SHOWN} more")
            raise InputError("\n  ".join([f"{self._source} has {len(found)} mistakes:", *shown]))


def _describe(place: KeyPath) -> str:
    """The place as `--set` spells it, with blocks counted from 1: algorithms.2.swarm_size."""
    parts = [str(part + 1) if isinstance(part, int) else printable(part) for part in place]
    return " ".join(parts) if place[:1] == ("--set",) else ".".join(parts)
