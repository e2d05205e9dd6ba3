"""Write a file or a folder that the user asked for, without harming a results directory."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sweep.errors import InputError
from sweep.store.manifest import MANIFEST


def prepare_file(destination: str | os.PathLike[str]) -> Path:
    """Check the path of an output file, and create its folder."""
    path = _checked(destination)
    if path.is_dir():
        raise InputError(f"{destination} is a directory; give a file name")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {destination}: {error.strerror}") from None
    return path


@contextmanager
def new_folder(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary folder, whose contents move to the destination if nothing is raised."""
    path = _checked(destination)
    try:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{destination} already exists; give a new or empty folder")
        nearest = next(parent for parent in (path, *path.absolute().parents) if parent.exists())
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=nearest) as draft:
            yield Path(draft)
            path.mkdir(parents=True, exist_ok=True)
            for entry in Path(draft).iterdir():
                entry.rename(path / entry.name)
    except OSError as error:
        raise InputError(f"cannot write {destination}: {error.strerror}") from None


def _checked(destination: str | os.PathLike[str]) -> Path:
    if "://" in os.fspath(destination):
        raise InputError(f"cannot write to {destination}: give a local path")
    path = Path(destination).expanduser()
    resolved = path.resolve()
    for folder in (resolved, *resolved.parents):
        inside = resolved.relative_to(folder).parts
        if (folder / MANIFEST).is_file() and not any(p.startswith(("_", ".")) for p in inside):
            raise InputError(
                f"{destination} is inside the results directory {folder}, where pandas would take "
                "it for data. Write it elsewhere, or start its name with an underscore"
            )
    return path
