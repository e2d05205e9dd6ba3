"""Where a grid's own code comes from: the disk, the calling program, or a results directory."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from glob import escape, glob
from pathlib import Path
from typing import Any

from sweep.errors import InputError
from sweep.text import show
from sweep.usercode import UserCode, find_code
from sweep.usercode.code import FunctionReference
from sweep.usercode.discover.finding import PassedFunctions, check_loads

Stored = Callable[[Iterable[FunctionReference], str], UserCode]
"""Reads the stored code of these functions at this revision."""


class CodeSources:
    """Finds the users' code that a grid names, once for each name, and records where it is."""

    def __init__(
        self,
        base: Path,
        passed: PassedFunctions,
        saved: Sequence[Any] = (),
        stored: Stored | None = None,
    ) -> None:
        self._base, self._passed, self._stored = base, passed, stored
        self._earlier = {(*map(tuple, e["names"].items()), *e["files"]): e for e in saved}
        self._found: dict[tuple[Any, ...], UserCode] = {}
        self.saved: list[dict[str, Any]] = []
        """Plain data, by which a later `CodeSources` finds the same code in a results directory."""

    @property
    def codes(self) -> tuple[UserCode, ...]:
        return tuple(self._found.values())

    def code(self, names: Mapping[str, str], files: Sequence[str]) -> UserCode:
        """One setting's functions, from their names by role, with the block's `files`."""
        key = (*names.items(), *files)
        if key not in self._found:
            if self._stored and (earlier := self._earlier.get(key)):
                pieces = [FunctionReference(*piece) for piece in earlier["pieces"]]
                code = self._stored(pieces, earlier["revision"])
                check_loads(code)
            else:
                code = find_code(names, self._base, self._data(files), self._passed)
            self._found[key] = code
            if code.is_shipped:
                asked = {"names": dict(names), "files": [*files]}
                found = {"pieces": [*map(list, code.references)], "revision": code.revision}
                self.saved.append(asked | found)
        return self._found[key]

    def _data(self, patterns: Sequence[str]) -> list[Path]:
        files: set[Path] = set()
        for pattern in (pattern.replace("\\", "/") for pattern in patterns):
            names = [*glob(escape(pattern), root_dir=self._base)]  # noqa: PTH207
            names = names or glob(pattern, root_dir=self._base, recursive=True)  # noqa: PTH207
            paths = {path.resolve() for name in names if (path := self._base / name).is_file()}
            if not paths:
                raise InputError(f"in `files`, no file in {self._base} matches {show(pattern)}")
            files |= paths
        return sorted(files)
