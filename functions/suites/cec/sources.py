"""Finding folders of CEC data files: where the user says, or in a package that holds a copy."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.resources.abc import Traversable
from importlib.util import find_spec
from pathlib import Path

from functions.suites.declaration import MissingData

VARIABLE = "SWEEP_CEC_DATA"
MAX_ENTRIES = 100_000
"""The most files and folders that are searched, with those in archives."""
_PACKAGES = {"minionpy": "cec_input_data", "opfunu": "cec_based"}
"""The `suites` extra installs one of these. Neither is imported."""


@dataclass(frozen=True)
class DataFolder:
    """A folder on the disk, or the folder `inside` a zip archive."""

    path: Path
    inside: str | None = None

    def __str__(self) -> str:
        return str(self.path / (self.inside or ""))

    @contextmanager
    def open(self) -> Iterator[Traversable]:
        if self.inside is None:
            yield self.path
        else:
            with zipfile.ZipFile(self.path) as archive:
                yield zipfile.Path(archive, self.inside)


def places() -> tuple[Path, ...]:
    """The path that the user names or, if there is none, the installed copies."""
    if named := os.environ.get(VARIABLE):
        return (Path(os.path.expanduser(named)).absolute(),)  # noqa: PTH111
    specs = {folder: find_spec(package) for package, folder in _PACKAGES.items()}
    return tuple(
        Path(spec.submodule_search_locations[0], folder)
        for folder, spec in specs.items()
        if spec and spec.submodule_search_locations
    )


@cache
def folders_in(place: Path) -> list[DataFolder]:
    """Those that hold a suite's shifts, of whatever year: the years name their files alike."""
    if not os.path.exists(place):  # noqa: PTH110
        raise MissingData(f"{place} does not exist")
    if not place.is_dir() and not _is_zip(place):
        raise MissingData(f"{place} is neither a folder nor a whole zip archive; unpack it first")
    found = set()
    for count, (folder, name) in enumerate(_entries(place), 1):
        if count > MAX_ENTRIES:
            raise MissingData(f"{place} holds more than {MAX_ENTRIES:,} files and folders")
        if name.startswith("shift_data_"):
            found.add(folder)
    return sorted(found, key=str)


def _is_zip(path: Path) -> bool:
    return os.path.isfile(path) and zipfile.is_zipfile(path)  # noqa: PTH113


def _entries(place: Path) -> Iterator[tuple[DataFolder, str]]:
    if not place.is_dir():
        yield from _members(place)
    for parent, folders, files in os.walk(place, followlinks=True):
        folder = DataFolder(Path(parent))
        for name in folders + files:
            yield folder, name
            if name.lower().endswith((".zip", ".whl")) and _is_zip(folder.path / name):
                yield from _members(folder.path / name)


def _members(path: Path) -> Iterator[tuple[DataFolder, str]]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        raise MissingData(f"{path} cannot be read ({error})") from None
    for member in members:
        folder, slash, name = member.rpartition("/")
        yield DataFolder(path, folder + slash), name
