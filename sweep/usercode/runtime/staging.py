"""Where a user's files are on this machine: at their original paths, or in a temporary copy."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from tempfile import mkdtemp

from sweep.usercode.runtime.scratch import scratch_folder
from sweep.usercode.runtime.shadowing import is_reserved
from sweep.usercode.sources.bundle import SourceBundle, portable


class StagedFiles:
    """Maps the paths in a snapshot of a user's files to paths that exist on this machine.

    The originals serve while they exist and the data is unchanged, so that code also finds the
    files beside it that its block does not list. Source always comes from the snapshot.
    """

    def __init__(self, bundle: SourceBundle) -> None:
        self.bundle = bundle
        self._copy: Path | None = None
        self._stamps = self._stamp()
        self._uses_originals = all(map(os.path.isfile, bundle.files)) and self._data_is_intact()
        self._installed = {} if self._uses_originals else dict(self._installed_packages())

    def __getstate__(self) -> dict[str, object]:
        """A child process reads the data where its parent does, so it is sent the source alone."""
        sources = self.bundle.modules.values()
        files = {path: content for path, content in self.bundle.files.items() if path in sources}
        return vars(self) | {"bundle": replace(self.bundle, files=files)}

    @property
    def directory(self) -> str | None:
        """The working directory in which relative paths lead to the data, if there is any."""
        return str(self.path(self.bundle.directory)) if self.bundle.data else None

    def path(self, original: str) -> Path:
        if self._uses_originals:
            return Path(original)
        for folder, installed in self._installed.items():
            if Path(original).is_relative_to(folder):
                return installed / Path(original).relative_to(folder)
        return self._copied(original)

    def readable(self, original: str) -> str:
        """A file with the bundle's version of this source, for tracebacks and `inspect`."""
        is_intact = self._uses_originals and self._holds(original)
        return original if is_intact else str(self._copied(original))

    def data_changed(self) -> bool:
        """Whether data that the code may read has been edited since it was bundled."""
        if not self._uses_originals or (stamps := self._stamp()) == self._stamps:
            return False
        if not self._data_is_intact():
            return True
        self._stamps = stamps
        return False

    def _installed_packages(self) -> Iterator[tuple[Path, Path]]:
        """Packages that this machine has with the same content, and perhaps with more data."""
        for name, path in self.bundle.modules.items():
            if "." in name or Path(path).name != "__init__.py" or is_reserved(name):
                continue
            with suppress(ImportError, ValueError):
                if (spec := find_spec(name)) and spec.origin:
                    folder, here = Path(path).parent, Path(spec.origin).parent
                    inside = [f for f in self.bundle.files if Path(f).is_relative_to(folder)]
                    if not {*inside} & {*self.bundle.data} and all(
                        self._holds(file, here / Path(file).relative_to(folder)) for file in inside
                    ):
                        yield folder, here

    def _stamp(self) -> list[tuple[int, int]] | None:
        """The time and size of each data file, or None if one is missing."""
        try:
            return [(each.st_mtime_ns, each.st_size) for each in map(os.stat, self.bundle.data)]
        except OSError:
            return None

    def _data_is_intact(self) -> bool:
        return all(map(self._holds, self.bundle.data))

    def _holds(self, path: str, at: Path | None = None) -> bool:
        try:
            return Path(at or path).read_bytes() == self.bundle.files[path]
        except OSError:
            return False

    def _copied(self, original: str) -> Path:
        """The copy repeats whole paths, so that every relative path between files holds in it."""
        if self._copy is None:
            copy = Path(mkdtemp(dir=scratch_folder()))
            (copy / portable(self.bundle.directory)).mkdir(parents=True, exist_ok=True)
            for path, content in self.bundle.files.items():
                file = copy / portable(path)
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
                if path in self.bundle.programs:
                    file.chmod(0o700)
            self._copy = copy
        return self._copy / portable(original)
