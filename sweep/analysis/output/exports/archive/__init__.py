"""Writing a results directory as an archive: one zip file for a reviewer or a data repository."""

import hashlib
import os
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from sweep.analysis.output.destinations import prepare_file
from sweep.analysis.output.exports.archive import readme
from sweep.analysis.output.exports.archive.anonymizing import Anonymizer
from sweep.analysis.output.exports.archive.snapshot import StudySnapshot, take_snapshot
from sweep.errors import InputError
from sweep.store import Results
from sweep.store.backends.archive import CHECKSUMS, RESULTS, ArchiveFolder

_TIME = (1980, 1, 1, 0, 0, 0)
"""The earliest that a zip file can hold. The records of the launches have the true times."""


def write(
    results: Results, output: str | os.PathLike[str], anonymous: bool, allowed: Sequence[str]
) -> Path:
    """Write the archive, whole or not at all."""
    path = prepare_file(output)
    if path.resolve() == Path(results.location).resolve():
        raise InputError(f"{output} is the archive that is being read; choose another --output")
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=path.parent) as scratch:
        snapshot = take_snapshot(results, Path(scratch))
        if anonymous:
            snapshot = Anonymizer(snapshot, allowed).cleaned()
        draft = Path(scratch, path.name)
        _write_zip(draft, _members(snapshot, anonymous))
        try:
            ArchiveFolder(draft)
        except InputError as error:
            raise InputError(str(error).replace(str(draft), "The archive")) from None
        draft.replace(path)
    for note in snapshot.notes:
        warnings.warn(note, stacklevel=2)
    return path


def _members(snapshot: StudySnapshot, anonymous: bool) -> Iterator[tuple[str, bytes]]:
    yield "README.md", readme.text(snapshot, anonymous).encode(errors="backslashreplace")
    yield readme.REQUIREMENTS, readme.requirements(snapshot).encode(errors="backslashreplace")
    for name, data in snapshot.files():
        yield f"{RESULTS}/{name}", data


def _write_zip(path: Path, members: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(path, "w") as file:

        def add(name: str, data: bytes) -> None:
            member = zipfile.ZipInfo(name, _TIME)
            member.external_attr = 0o100644 << 16
            file.writestr(member, data, zipfile.ZIP_DEFLATED, compresslevel=1)

        lines = []
        for name, data in members:
            add(name, data)
            lines.append(f"{hashlib.sha256(data).hexdigest()}  {name}\n")
        add(CHECKSUMS, "".join(lines).encode())
