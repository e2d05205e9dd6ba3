"""Collecting a user's modules, the other modules of theirs that those import, and their data."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from sweep.errors import InputError
from sweep.usercode.sources import import_scan
from sweep.usercode.sources.import_scan import References
from sweep.usercode.sources.locating import checkout_of, has_extensions, locate, root_of

MAX_BYTES = 20_000_000
"""For the code and data behind one name, which are sent to workers with each batch of trials."""


@dataclass(frozen=True)
class SourceBundle:
    """A snapshot of a user's files, so that editing them does not change a running sweep.

    Paths are absolute, as they were on the machine that read the files.
    """

    digest: str
    directory: str
    """The working directory, against which the code's own relative paths were meant."""
    files: Mapping[str, bytes] = field(compare=False, repr=False)
    modules: Mapping[str, str] = field(compare=False, repr=False)
    """The path of each module, by its dotted name. A package without __init__.py has its folder."""
    data: tuple[str, ...] = field(compare=False)
    programs: tuple[str, ...] = field(compare=False)
    """The data files that may be executed."""


class BundleCollector:
    """Gathers a bundle. It reads each file once, so that hashes and bytes agree."""

    def __init__(self, data: Sequence[Path]) -> None:
        self._data = data
        self._directory = str(Path.cwd())
        self._contents: dict[Path, bytes] = {}
        self._modules: dict[str, Path] = {}
        self._hashed: set[Path] = set()
        self._named_files: list[tuple[Path, str]] = []
        self._compiled: set[str] = set()
        self._followed: set[str] = set()
        self._checkout = cache(self._checkout_of)
        for file in data:
            self._read(file)

    def start_from(self, module: str, path: Path) -> str:
        """Take a module and what it imports from beside it. Returns their hash with the data's.

        Stored revisions begin with this hash, so what it covers may never change.
        """
        root = root_of(module, path)
        modules = {module: path}
        wanted = [*self._listed_modules(root), module.rpartition(".")[0]]
        wanted += self._references(module, path).statements
        while wanted:
            name = wanted.pop()
            if name and name not in modules and (found := locate(root, name)):
                modules[name] = found
                wanted += [name.rpartition(".")[0], *self._references(name, found).statements]
        for name, found in modules.items():
            self.add(name, found)
        files = {*self._data, *(file for file in modules.values() if file in self._contents)}
        self._hashed |= files
        folder = os.path.commonpath([root, *(file.parent for file in self._data)])
        return digest({f.relative_to(folder).as_posix(): self._contents[f] for f in files})

    def add(self, module: str, path: Path) -> None:
        known = self._modules.setdefault(module, path)
        if known != path:
            raise InputError(
                f"this code needs two modules called {module}: {known} and {path}. Rename one"
            )

    def add_referenced(self, found: References, root: Path | None, folder: Path) -> None:
        """Add the modules that some code in `folder` imports, from `root` or from Python's path."""
        self._named_files += [(folder, name) for name in found.files]
        for name in (*found.statements, *found.calls):
            if name and name not in self._modules:
                top = name.partition(".")[0]
                home = root if root and locate(root, top) else self._checkout(top)
                if home and (path := locate(home, name)):
                    self.add(name, path)

    def finish(self) -> SourceBundle | None:
        """Follow every import to its end. It may be called again after more has been added."""
        self._checkout.cache_clear()  # Importing the code may have changed sys.path.
        self._followed.clear()
        pickled = {word for file in self._data for word in import_scan.in_pickle(self._read(file))}
        for root in {root_of(*each) for each in self._modules.items()} or {Path(self._directory)}:
            beside = {entry.stem for entry in root.iterdir()}
            names = [word for word in pickled if word.partition(".")[0] in beside]
            names = [name for name in names if (path := locate(root, name)) and path.is_file()]
            self.add_referenced(References((*names, *self._listed_modules(root))), root, root)
        while waiting := sorted(self._modules.keys() - self._followed):
            for name in waiting:
                self._followed.add(name)
                path = self._modules[name]
                found = self._references(name, path)
                found = found._replace(calls=(*found.calls, name.rpartition(".")[0]))
                self.add_referenced(found, root_of(name, path), path.parent)
        if not self._contents:
            return None
        files = {str(path): content for path, content in sorted(self._contents.items())}
        return SourceBundle(
            digest=digest(files),
            directory=self._directory,
            files=files,
            modules={name: str(path) for name, path in sorted(self._modules.items())},
            data=tuple(map(str, self._data)),
            programs=tuple(str(file) for file in self._data if os.access(file, os.X_OK)),
        )

    def unhashed_files(self, base: Path) -> dict[str, bytes]:
        """The files that no hash from `start_from` covers, by names that hold in any folder."""
        names = {file: Path(os.path.relpath(file, base)).as_posix() for file in self._data}
        names |= {path: f"{name}.py" for name, path in self._modules.items()}
        return {names[f]: content for f, content in self._contents.items() if f not in self._hashed}

    def leave_out(self, top: str) -> None:
        """Note a package that cannot be bundled because it has compiled extensions."""
        self._compiled.add(f"the compiled module {top}")

    def left_out(self) -> list[str]:
        """The files and packages that the code names, and that the bundle lacks."""
        files = set()
        for folder, name in self._named_files:
            for path in (folder / name, Path(self._directory, name)):
                with suppress(OSError, ValueError):
                    if path.is_file() and path.resolve() not in self._contents:
                        files.add(name)
        return sorted(files | self._compiled)

    def _checkout_of(self, top: str) -> Path | None:
        home = checkout_of(top)
        if home and has_extensions(home, top):
            self.leave_out(top)
            return None
        return home

    def _listed_modules(self, root: Path) -> Iterable[str]:
        sources = (file for file in self._data if file.suffix == ".py")
        inside = (file.relative_to(root) for file in sources if file.is_relative_to(root))
        return [".".join(file.with_suffix("").parts) for file in inside]

    def _references(self, module: str, path: Path) -> References:
        if path not in self._contents and path.is_dir():
            return References()
        return import_scan.in_source(self._read(path), module, path.name == "__init__.py")

    def _read(self, file: Path) -> bytes:
        if file not in self._contents:
            try:
                if file.stat().st_size + sum(map(len, self._contents.values())) > MAX_BYTES:
                    raise InputError(
                        f"{file} takes this code and its files past the limit of "
                        f"{MAX_BYTES:,} bytes. Keep large data where every worker "
                        "can read it, and leave it out of `files`"
                    )
                self._contents[file] = file.read_bytes()
            except OSError as error:
                raise InputError(f"cannot read {file}: {error.strerror}") from None
        return self._contents[file]


def digest(files: Mapping[str, bytes]) -> str:
    """A hash of named files. Stored revisions hold it, so it may never change."""
    total = hashlib.blake2b(digest_size=6)
    for name, content in sorted(files.items()):
        if name.endswith(".py"):  # A checkout on Windows is the same code.
            content = content.replace(b"\r\n", b"\n")
        total.update(os.fsencode(name) + b"\0%d\0" % len(content) + content)
    return total.hexdigest()


def portable(path: str) -> str:
    """An absolute path of any system as a relative one, which cannot lead out of a folder."""
    parts = path.replace("\\", "/").replace(":", "_").split("/")
    return "/".join(part for part in parts if part not in ("", ".", ".."))
