"""A setting's own code, in a form that any process can load."""

import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from sweep.compat.moved_names import load_stored_pickle
from sweep.usercode.runtime import seeding
from sweep.usercode.runtime.importer import ModuleSpace, space_of
from sweep.usercode.sources.bundle import SourceBundle

MAIN = "name"
"""The role of the objective or algorithm itself, after the key that names it."""

ONE_AT_A_TIME = threading.RLock()
"""Modules, seeds and the working directory belong to the process, and not to a thread."""


class FunctionReference(NamedTuple):
    """One function, and what it is for."""

    role: str
    name: str
    """As the grid gives it."""
    module: str | None
    """None if it is in the pickle."""


@dataclass(frozen=True, eq=False)
class Thawed:
    """The functions that a pickle holds, by role, and the random generators in them."""

    functions: Mapping[str, Callable[..., Any]]
    generators: list[Any]


@dataclass(frozen=True)
class UserCode:
    """The functions of one setting, such as an objective and its constraints.

    They have one revision, and share their modules. Each is in the bundle, in the pickle, or else
    installed on every worker.
    """

    pieces: tuple[FunctionReference, ...]
    revision: str
    bundle: SourceBundle | None = None
    pickled: bytes | None = field(default=None, compare=False, repr=False)
    original: Thawed | None = field(default=None, repr=False)
    """What was pickled. A serial run calls the caller's own objects."""
    parts: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """A hash of each file and variable that the revision covers."""
    caveats: tuple[str, ...] = field(default=(), compare=False)
    """What the user should know that it does not cover."""
    was_stored: bool = field(default=False, compare=False)
    """Whether it was taken from a results directory."""
    format_1_revision: str | None = field(default=None, compare=False)
    """The revision that the first release gave to the same function, if no file holds it."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "original": None}

    @property
    def name(self) -> str:
        return self.pieces[0].name

    @property
    def roles(self) -> list[str]:
        return [piece.role for piece in self.pieces]

    @property
    def paths(self) -> list[Path]:
        return [*map(Path, self.bundle.files)] if self.bundle else []

    @property
    def travels(self) -> bool:
        """Whether any of it is shipped to workers, and stored with the results."""
        return bool(self.bundle or self.pickled)

    @property
    def space(self) -> ModuleSpace | None:
        """Where its modules are; None if they are the process's own."""
        return space_of(self.bundle) if self.bundle and not self.original else None

    def load(self, role: str = MAIN) -> Callable[..., Any]:
        piece = next(piece for piece in self.pieces if piece.role == role)
        if piece.module is None:
            return self._thawed().functions[role]
        return _function(piece, self.space)

    def module(self, name: str) -> ModuleType:
        return _module(name, self.space)

    def active(self) -> AbstractContextManager[None]:
        """Inside, its modules have their own names, as pickle and child processes need."""
        return space.active() if (space := self.space) else nullcontext()

    def generators(self) -> dict[str, Any]:
        """The random generators that it holds, by names that are the same in every process."""
        held = self._thawed().generators if self.pickled else []
        found = {f"pickled {number}": generator for number, generator in enumerate(held)}
        if space := self.space:
            return found | space.generators
        return found | (_callers_generators(self) if self.bundle else {})

    def _thawed(self) -> Thawed:
        return self.original or _thaw(self, self.space)


@lru_cache(maxsize=256)
def _function(piece: FunctionReference, space: ModuleSpace | None) -> Callable[..., Any]:
    assert piece.module
    found: Any = _module(piece.module, space)
    for part in piece.name.rpartition(":")[2].split("."):
        found = getattr(found, part)
    return found


def _module(name: str, space: ModuleSpace | None) -> ModuleType:
    with _importing(space):
        return space.load(name) if space else import_module(name)


@lru_cache(maxsize=256)
def _thaw(code: UserCode, space: ModuleSpace | None) -> Thawed:
    assert code.pickled
    with _importing(space):
        return Thawed(*load_stored_pickle(code.pickled))


@lru_cache(maxsize=256)
def _callers_generators(code: UserCode) -> dict[str, Any]:
    assert code.bundle
    names = code.bundle.modules.keys() & sys.modules.keys()
    return seeding.generators_in({name: sys.modules[name] for name in names})


@contextmanager
def _importing(space: ModuleSpace | None) -> Iterator[None]:
    # What it prints on import is not our result.
    with ONE_AT_A_TIME, redirect_stdout(sys.stderr), space.active() if space else nullcontext():
        yield
