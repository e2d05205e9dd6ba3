"""Importing a user's modules from a snapshot of their files, under their own names.

They are in `sys.modules` only while the user's code runs, and then what was there before comes
back. So one process can hold two versions of a file, beside the caller's own import of it.
"""

import builtins
import os
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from sweep.usercode.runtime import child_processes, seeding, shadowing
from sweep.usercode.runtime.scratch import scratch_folder
from sweep.usercode.runtime.staging import StagedFiles
from sweep.usercode.sources.bundle import SourceBundle
from sweep.usercode.sources.locating import is_own, root_of

_spaces: dict[SourceBundle, "ModuleSpace"] = {}
_active: list["ModuleSpace"] = []
_inherited = ExitStack()


def space_of(bundle: SourceBundle) -> "ModuleSpace":
    """The bundle's modules in this process. They start afresh if their data has been edited."""
    space = _spaces.get(bundle)
    if space is None or (space not in _active and space.staged.data_changed()):
        space = _spaces[bundle] = ModuleSpace(StagedFiles(bundle))
    return space


class ModuleSpace(Loader):
    """The modules imported from one snapshot, and the loader that imports them."""

    def __init__(self, staged: StagedFiles) -> None:
        self.staged, self.bundle = staged, staged.bundle
        self.modules: dict[str, ModuleType] = {}
        self.generators: dict[str, Any] = {}
        self.undeclared_imports: dict[str, Path] = {}
        """The user's modules that were imported from the disk, since the bundle lacks them."""
        self.in_trial = False
        self._shadowed = {name: shadowing.shadowed_module(name) for name in self.bundle.modules}
        roots = {root_of(name, Path(path)) for name, path in self.bundle.modules.items()}
        self._roots = [str(staged.path(str(root))) for root in sorted(roots)]
        self._tops = {name.partition(".")[0] for name in self.bundle.modules}
        self._forwarding_folder = child_processes.write_forwarding_folder(staged)
        self._directory = staged.directory
        self._requested: list[str] = []
        self._hidden: tuple[int, list[str]] = (0, [])
        self._importing = False
        _install_finder()

    def load(self, name: str) -> ModuleType:
        with self.active():
            return shadowing.users_module(import_module(name))

    @contextmanager
    def active(self) -> Iterator[None]:
        """Inside, the process looks as if Python had been started on these files."""
        if _active[-1:] == [self]:
            yield
            return
        names = (*self._to_hide(), *self.bundle.modules, *self.modules)
        outer = {name: sys.modules.pop(name) for name in names if name in sys.modules}
        sys.modules.update(self.modules)
        # The user's own folders come last, so that no other file in them hides a library.
        sys.path[:] = [self._forwarding_folder, *sys.path, *self._roots]
        origin = _working_directory()
        if self._directory:
            with suppress(OSError):
                os.chdir(self._directory)
        entered = _working_directory()
        _active.append(self)
        try:
            yield
        finally:
            _active.pop()
            if (left := _working_directory()) != entered:
                self._directory = left
            if origin and left != origin:
                with suppress(OSError):
                    os.chdir(origin)
            added = {*map(id, [self._forwarding_folder, *self._roots])}
            sys.path[:] = [entry for entry in sys.path if id(entry) not in added]
            undeclared = self._collect_undeclared_imports()
            for name in self.modules:
                sys.modules.pop(name, None)
            sys.modules.update(outer)
            if undeclared and self.in_trial:
                warnings.warn(
                    f"A trial imported {', '.join(undeclared)}, which no import statement names. "
                    "List it in `files`: until then it is not shipped or stored, and an edit of "
                    "it goes unnoticed.",
                    stacklevel=1,
                )

    def _to_hide(self) -> list[str]:
        """The modules that the caller imported from the same folders, which may be out of date."""
        if self._hidden[0] != len(sys.modules):
            folders = filter(os.path.isdir, self._roots)
            beside = {entry.stem for folder in folders for entry in Path(folder).iterdir()}
            names = [
                name
                for name, module in list(sys.modules.items())
                if ((top := name.partition(".")[0]) in self._tops or top in beside)
                and not (top == "__main__" or shadowing.is_reserved(name))
                and (top in self._tops or _own_source(module))
            ]
            self._hidden = len(sys.modules), names
        return self._hidden[1]

    def _collect_undeclared_imports(self) -> list[str]:
        requested, self._requested = self._requested, []
        files = []
        for name in requested:
            module = sys.modules.get(name)
            if module and name not in self.modules and (path := _own_source(module)):
                self.modules[name], self.undeclared_imports[name] = module, path.resolve()
                files.append(str(path))
        return files

    def find_spec(self, name: str) -> ModuleSpec | None:
        path = self.bundle.modules.get(name)
        if path is None:
            return None
        here = self.staged.path(path)
        if path in self.bundle.files:
            spec = ModuleSpec(name, self, origin=str(here))
            spec.has_location = True
            if here.name == "__init__.py":
                spec.submodule_search_locations = [str(here.parent)]
        else:
            spec = ModuleSpec(name, self)
            spec.submodule_search_locations = [str(here)]
        return spec

    def get_resource_reader(self, name: str) -> Any:
        from importlib.resources.readers import FileReader

        return FileReader(SourceFileLoader(name, str(self.staged.path(self.bundle.modules[name]))))

    def get_data(self, path: str) -> bytes:
        return Path(path).read_bytes()

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if shadowed := self._shadowed[name]:
            sys.modules[name] = shadowing.SharedNameModule(shadowed, module)
        self.modules[name] = sys.modules[name]
        path = self.bundle.modules[name]
        if (source := self.bundle.files.get(path)) is None:
            return
        vars(module)["__builtins__"] = {**vars(builtins), "__import__": self._import}
        try:
            code = compile(source, self.staged.readable(path), "exec", dont_inherit=True)
            with self._seeded_import(), _own_numba_cache(source, self.bundle.digest):
                exec(code, vars(module))
        except BaseException:
            del self.modules[name]
            raise
        self.modules[name] = sys.modules.get(name, module)

    @contextmanager
    def _seeded_import(self) -> Iterator[None]:
        """Seed the global generators during an import, so that every process draws alike."""
        if self._importing:
            yield
            return
        sources = (self.bundle.files.get(path, b"") for path in self.bundle.modules.values())
        self._importing = True
        try:
            with seeding.seeded(b"import", numba=any(b"numba" in source for source in sources)):
                yield
        finally:
            self._importing = False
        known = set(map(id, self.generators.values()))
        found = seeding.generators_in(
            {n: shadowing.users_module(m) for n, m in self.modules.items()}
        )
        new = {name: each for name, each in found.items() if id(each) not in known}
        self.generators |= new
        if self.in_trial:
            seeding.seed_new_generators(new)

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Mapping[str, Any] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        """`__import__` for the user's modules. It works even when this space is not active."""
        if not level and name.partition(".")[0] not in self._tops:
            return __import__(name, globals, locals, fromlist or (), level)
        if _active[-1:] == [self]:
            return shadowing.users_module(__import__(name, globals, locals, fromlist or (), level))
        with self.active():
            return self._import(name, globals, locals, fromlist, level)


class _ModuleFinder:
    """The entry of `sys.meta_path` that looks for a module in the active spaces."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        for space in reversed(_active[:]):
            if spec := space.find_spec(name):
                return spec
        for space in _active[-1:]:
            space._requested.append(name)
        return None


@cache
def _install_finder() -> None:
    sys.meta_path.insert(0, _ModuleFinder())


def inherit_modules() -> None:
    """In a process that a user's code has started, make the parent's modules importable."""
    for staged in child_processes.inherited_files():
        if staged.bundle not in _spaces:
            space = _spaces[staged.bundle] = ModuleSpace(staged)
            _inherited.enter_context(space.active())


def _working_directory() -> str | None:
    with suppress(OSError):
        return os.getcwd()  # noqa: PTH109
    return None


def _own_source(module: object) -> Path | None:
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    return Path(file) if file and file.endswith(".py") and is_own(Path(file)) else None


@contextmanager
def _own_numba_cache(source: bytes, digest: str) -> Iterator[None]:
    """Keep `@njit(cache=True)` from the user's own cache, which knows nothing of revisions."""
    if b"numba" not in source or b"cache" not in source:
        yield
        return
    config: Any = import_module("numba").config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(scratch_folder() / f"cache-{digest}")
    try:
        yield
    finally:
        config.CACHE_DIR = usual
