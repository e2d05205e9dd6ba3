"""Send Python code to nodes that have neither an installation of it nor a shared disk.

This module is itself pickled by value, so it imports only modules that are too.
"""

import hashlib
import io
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypedDict

from cluster.system import locked, private_folder


class CodeArchive(TypedDict):
    """A zip file of packages and modules from one folder, with the hash of their content."""

    folder: str
    names: list[str]
    digest: str
    data: bytes


def pack(paths: Iterable[Path]) -> list[CodeArchive]:
    """Zip package folders and module files, into one archive for each parent folder."""
    folders: dict[Path, list[str]] = {}
    for path in sorted({path.absolute() for path in paths}):
        folders.setdefault(path.parent, []).append(path.name)
    return [
        CodeArchive(folder=str(folder), names=names, digest=_hash(files), data=zip_files(files))
        for folder, names in folders.items()
        for files in [_read(folder, names)]
    ]


def zip_files(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpack(archive: CodeArchive, folder: Path) -> None:
    zipfile.ZipFile(io.BytesIO(archive["data"])).extractall(folder)


def install(archive: CodeArchive) -> Path:
    """Return a folder of this node that holds the archive.

    The folder is the same for every worker and every run, so that caches keyed on source paths
    stay warm: the original one if it is here and unchanged, else one named after the content.
    """
    if _is_installed(Path(archive["folder"]), archive):
        return Path(archive["folder"])
    cache = private_folder("pso-sweep-code")
    target = cache / archive["digest"]
    with locked(cache / "lock"):
        if not _is_installed(target, archive):
            shutil.rmtree(target, ignore_errors=True)
            unpack(archive, target)
    return target


def _is_installed(folder: Path, archive: CodeArchive) -> bool:
    try:
        return _hash(_read(folder, archive["names"])) == archive["digest"]
    except OSError:
        return False


def _read(folder: Path, names: list[str]) -> dict[str, bytes]:
    files = {}
    for name in names:
        top = folder / name
        for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
            parts = path.relative_to(folder).parts
            hidden = any(part == "__pycache__" or part.startswith(".") for part in parts)
            if not hidden and not path.is_dir():
                files["/".join(parts)] = path.read_bytes()
    return files


def _hash(files: dict[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in files.items():
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()[:24]
