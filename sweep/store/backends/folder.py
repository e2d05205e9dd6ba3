"""What the store needs from a place that holds files, and the choice of such a place."""

import os
import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

import pyarrow as pa

from sweep.errors import InputError
from sweep.store.backends.archive import CHECKSUMS, RESULTS, ArchiveFolder
from sweep.store.backends.lease import Lease
from sweep.store.backends.local import LocalFolder
from sweep.store.backends.s3 import S3Folder

Location = str | os.PathLike[str]


class Folder(Protocol):
    """Files under one root, named by relative paths with forward slashes."""

    location: str
    """The root as it can be shown to, and typed by, a user."""

    retry_seconds: float
    """For how many seconds a failing write is worth repeating."""

    replaces_safely: bool
    """Whether a reader keeps the version that it opened, and a replaced writer cannot write."""

    def exists(self) -> bool: ...

    def names(self, subfolder: str = "") -> list[str]:
        """The sorted entries of a subfolder; none if it is missing."""

    def versions(self, subfolder: str = "") -> dict[str, Hashable]:
        """The same entries, each with a stamp that changes when it is written."""

    def open(self, name: str) -> pa.NativeFile: ...

    def was_unchanged(self, name: str, file: pa.NativeFile) -> bool:
        """Whether all that has been read from an open file is of one version."""

    def read(self, name: str) -> bytes | None:
        """The whole of one version of a file, or None if there is no such file."""

    def write(self, name: str, data: bytes | pa.Buffer) -> None:
        """Create or replace a file durably. Readers see the old content or the new, whole."""

    def move(self, name: str, new_name: str) -> None: ...

    def delete(self, name: str) -> None: ...

    def enclosing(self) -> Iterator["Folder"]:
        """The folders above this one in which a Parquet reader would find its files."""

    def lock(self, notify: Callable[[str], None] = ...) -> AbstractContextManager[Lease]:
        """Become the only writer, or raise InputError."""

    def is_locked(self) -> bool: ...


def open_for_reading(location: Location) -> Folder:
    """As `open_folder`, but it may also be an archive, packed or unpacked."""
    folder = open_folder(location)
    if isinstance(folder, LocalFolder):
        path = Path(folder.location)
        if path.is_file():
            return ArchiveFolder(path)
        if (path / CHECKSUMS).is_file() and (path / RESULTS).is_dir():
            return LocalFolder(str(path / RESULTS))
    return folder


def open_folder(location: Location) -> Folder:
    text = os.fspath(location)
    scheme = re.match(r"([A-Za-z][A-Za-z0-9+.-]+)://", text)
    if not text:
        raise InputError("The name of the results directory is empty.")
    if scheme is None:
        return LocalFolder(text)
    if scheme[1] == "s3":
        return S3Folder(text)
    raise InputError(f"Results cannot be kept at {scheme[0]}...: give a local path or s3://...")
