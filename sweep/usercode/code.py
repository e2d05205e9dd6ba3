"""The functions that a user supplies for one setting, in a form that any process can load."""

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

from sweep.compat.moved_names import RENAMED_FIELDS, load_stored_pickle
from sweep.usercode.runtime import seeding
from sweep.usercode.runtime.importer import ModuleSpace, space_of
from sweep.usercode.sources.bundle import SourceBundle

MAIN = "name"
"""The role of the objective or algorithm itself, after the key that names it."""

PROCESS_LOCK = threading.RLock()
"""Held while users' code runs, as all threads share modules, seeds and the working directory."""


class FunctionReference(NamedTuple):
    """Where to find one of a user's functions, and its role, such as objective or constraint."""

    role: str
    name: str
    """The name as the grid gives it, such as "model.py:loss"."""
    module: str | None
    """The module that defines it, or None if the function is pickled."""


@dataclass(frozen=True, eq=False)
class UnpickledFunctions:
    """The functions that a pickle holds, by role, and the random generators in them."""

    functions: Mapping[str, Callable[..., Any]]
    generators: list[Any]


@dataclass(frozen=True)
class UserCode:
    """The functions of one setting, such as an objective and its constraints.

    They have one revision, and share their modules. Each is in the bundle, in the pickle, or else
    installed on every worker.
    """

    references: tuple[FunctionReference, ...]
    revision: str
    bundle: SourceBundle | None = None
    pickled: bytes | None = field(default=None, compare=False, repr=False)
    original: UnpickledFunctions | None = field(default=None, repr=False)
    """The caller's own function objects, which a serial run calls in place of unpickled copies."""
    parts: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """A hash of each file and variable that the revision covers."""
    caveats: tuple[str, ...] = field(default=(), compare=False)
    """Warnings for the user about files or values that the revision does not cover."""
    was_stored: bool = field(default=False, compare=False)
    """Whether it was taken from a results directory."""
    format_1_revision: str | None = field(default=None, compare=False)
    """The revision that the first release gave to the same function, if no file holds it."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "original": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({RENAMED_FIELDS.get(key, key): value for key, value in state.items()})

    @property
    def name(self) -> str:
        return self.references[0].name

    @property
    def paths(self) -> list[Path]:
        return [*map(Path, self.bundle.files)] if self.bundle else []

    @property
    def is_shipped(self) -> bool:
        """Whether any of it is shipped to workers, and stored with the results."""
        return bool(self.bundle or self.pickled)

    @property
    def space(self) -> ModuleSpace | None:
        """The importer of its modules, or None if the process has imported them by itself."""
        return space_of(self.bundle) if self.bundle and not self.original else None

    def load(self, role: str = MAIN) -> Callable[..., Any]:
        """Import or unpickle the function that has this role."""
        reference = next(reference for reference in self.references if reference.role == role)
        if reference.module is None:
            return self._unpickled().functions[role]
        return _function(reference, self.space)

    def module(self, name: str) -> ModuleType:
        return _module(name, self.space)

    def active(self) -> AbstractContextManager[None]:
        """A context in which its modules are importable, as pickle and child processes need."""
        return space.active() if (space := self.space) else nullcontext()

    def generators(self) -> dict[str, Any]:
        """The random generators that it holds, by names that are the same in every process."""
        held = self._unpickled().generators if self.pickled else []
        found = {f"pickled {number}": generator for number, generator in enumerate(held)}
        if space := self.space:
            return found | space.generators
        return found | (_callers_generators(self) if self.bundle else {})

    def _unpickled(self) -> UnpickledFunctions:
        return self.original or _unpickle(self, self.space)


@lru_cache(maxsize=256)
def _function(reference: FunctionReference, space: ModuleSpace | None) -> Callable[..., Any]:
    assert reference.module
    found: Any = _module(reference.module, space)
    for part in reference.name.rpartition(":")[2].split("."):
        found = getattr(found, part)
    return found


def _module(name: str, space: ModuleSpace | None) -> ModuleType:
    with _importing(space):
        return space.load(name) if space else import_module(name)


@lru_cache(maxsize=256)
def _unpickle(code: UserCode, space: ModuleSpace | None) -> UnpickledFunctions:
    assert code.pickled
    with _importing(space):
        return UnpickledFunctions(*load_stored_pickle(code.pickled))


@lru_cache(maxsize=256)
def _callers_generators(code: UserCode) -> dict[str, Any]:
    assert code.bundle
    names = code.bundle.modules.keys() & sys.modules.keys()
    return seeding.generators_in({name: sys.modules[name] for name in names})


@contextmanager
def _importing(space: ModuleSpace | None) -> Iterator[None]:
    # Standard output is kept for the command's result.
    with PROCESS_LOCK, redirect_stdout(sys.stderr), space.active() if space else nullcontext():
        yield
