"""An archive, read in place as a results directory that nobody can write to.

It is a zip file with a results directory in RESULTS and the SHA-256 of each file in CHECKSUMS.
It may come from anyone, so all of it is checked before any of it is used.
"""

import errno
import hashlib
import io
import lzma
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NoReturn

import pyarrow as pa
import pyarrow.parquet as pq

from sweep.errors import InputError
from sweep.text import first_few, printable

RESULTS = "results"
CHECKSUMS = "SHA256SUMS"

MAX_FILES = 100_000
MAX_FILE_BYTES = 10**9
MAX_TOTAL_BYTES = 50 * 10**9
"""Sizes are those after unpacking, and after decoding the Parquet and zip files inside."""

_CHECKSUM_LINE = re.compile(r"([0-9a-fA-F]{64}) [ *](.+)")
_PLAIN_NAME = re.compile(r"\w[\w.-]*(?<!\.)(/\w[\w.-]*(?<!\.))*", re.ASCII)
_WINDOWS_DEVICE = re.compile(r"(^|/)(con|prn|aux|nul|com\d|lpt\d)(\.|/|$)", re.IGNORECASE)
_CLUTTER = re.compile(r"(.*/)?(\.[^/]*|Thumbs\.db|desktop\.ini)|_lock|_[^/]*\.html")
"""What a file manager or `sweep report` leaves in an unpacked results directory."""
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    pa.ArrowException,
)


class ArchiveFolder:
    """The results directory inside an archive. Opening one raises InputError unless it is sound."""

    retry_seconds = 0.0
    replaces_safely = True

    def __init__(self, path: Path) -> None:
        self.location = str(path)
        self._path = path.absolute()
        found = self._path.stat()
        version = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
        self._members = _checked_members(self._path, self.location, version)

    def files(self) -> list[str]:
        return sorted(self._members)

    def exists(self) -> bool:
        return True

    def names(self, subfolder: str = "") -> list[str]:
        prefix = f"{subfolder}/" if subfolder else ""
        inside = (name.removeprefix(prefix) for name in self._members if name.startswith(prefix))
        return sorted({name.partition("/")[0] for name in inside})

    def versions(self, subfolder: str = "") -> dict[str, Hashable]:
        return dict.fromkeys(self.names(subfolder))

    def open(self, name: str) -> pa.NativeFile:
        if (data := self.read(name)) is None:
            raise FileNotFoundError(errno.ENOENT, f"{name} is missing")
        return pa.BufferReader(data)

    def was_unchanged(self, name: str, file: pa.NativeFile) -> bool:
        return True

    def read(self, name: str) -> bytes | None:
        if (member := self._members.get(name)) is None:
            return None
        with _opened(self._path, self.location) as archive:
            return _content(archive, member)

    def write(self, name: str, data: bytes | pa.Buffer) -> NoReturn:
        self._refuse_writing()

    def move(self, name: str, new_name: str) -> NoReturn:
        self._refuse_writing()

    def delete(self, name: str) -> NoReturn:
        self._refuse_writing()

    def lock(self, notify: Callable[[str], None] = print) -> NoReturn:
        self._refuse_writing()

    def enclosing(self) -> Iterator["ArchiveFolder"]:
        return iter(())

    def is_locked(self) -> bool:
        return False

    def _refuse_writing(self) -> NoReturn:
        raise InputError(f"{self.location} is an archive, which cannot be changed.")


class _Refusal(Exception):
    """Ends the sentence that begins with the archive's name."""


@contextmanager
def _opened(path: Path, location: str) -> Iterator[zipfile.ZipFile]:
    with path.open("rb") as file:
        try:
            if file.read(2) != b"PK" and not zipfile.is_zipfile(file):
                raise _Refusal(
                    "is neither a results directory nor an archive, which is a zip file. If it is "
                    "packed in another way, unpack it first"
                )
            with zipfile.ZipFile(file) as archive:
                yield archive
        except _Refusal as refusal:
            raise InputError(f"{location} {printable(str(refusal))}.") from None
        except _ZIP_ERRORS as error:
            cause = printable(str(error)[:200]) or "it ends too soon"
            raise InputError(f"{location} is damaged ({cause}). Get a new copy.") from None


@lru_cache(maxsize=16)
def _checked_members(path: Path, location: str, version: Hashable) -> dict[str, zipfile.ZipInfo]:
    """The files of the results directory. A command opens it often, and checks it once."""
    with _opened(path, location) as archive:
        members = _without_wrapping_folder(_safe_members(archive))
        checksums = _checksums(_content(archive, members[CHECKSUMS]))
        if missing := sorted(checksums.keys() - members.keys()):
            raise _Refusal(f"is damaged: it lacks {first_few(missing)}")
        results = {
            name: inner
            for name in members
            if (inner := name.removeprefix(f"{RESULTS}/")) != name and not _CLUTTER.fullmatch(inner)
        }
        if added := sorted(results.keys() - checksums.keys()):
            raise _Refusal(
                f"has been changed: {CHECKSUMS} does not list {first_few(added)}. To use it all "
                "the same, unpack it"
            )
        total = 0
        for name, checksum in checksums.items():
            data = _content(archive, members[name])
            if hashlib.sha256(data).hexdigest() != checksum:
                raise _Refusal(f"is damaged: {name} does not have the checksum in {CHECKSUMS}")
            size = _decoded_size(name, data)
            _check_size(name, size, total := total + size)
    return {inner: members[name] for name, inner in results.items()}


def _safe_members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The files by name, provided that any program could unpack them without harm."""
    if len(archive.infolist()) > MAX_FILES:
        raise _Refusal(f"has more than the limit of {MAX_FILES:,} files")
    members: dict[str, zipfile.ZipInfo] = {}
    total = 0
    for member in archive.infolist():
        given = member.filename.replace("\\", "/")  # As PowerShell 5 writes them.
        steps = [step for step in given.split("/") if step not in ("", ".")]
        is_link = stat.S_ISLNK(member.external_attr >> 16)
        if is_link or ".." in steps or (steps and re.match(r"/|[A-Za-z]:", given)):
            raise _Refusal(f"is refused: {given} could lead outside the folder it is unpacked in")
        if member.flag_bits & 1:
            raise _Refusal("is encrypted. Unpack it first")
        _check_size(given, member.file_size, total := total + member.file_size)
        is_file = steps and not given.endswith("/")
        if is_file and members.setdefault("/".join(steps), member) is not member:
            raise _Refusal(f"is damaged: it holds {given} twice")
    return members


def _without_wrapping_folder(members: dict[str, zipfile.ZipInfo]) -> dict[str, zipfile.ZipInfo]:
    """An archive that was unpacked and zipped again often lies in a folder."""
    prefixes = [n.removesuffix(CHECKSUMS) for n in members if n.rpartition("/")[2] == CHECKSUMS]
    prefixes = [p for p in prefixes if any(n.startswith(f"{p}{RESULTS}/") for n in members)]
    if not prefixes:
        raise _Refusal(
            f"is a zip file, but not an archive from `sweep export`: it lacks {CHECKSUMS} or "
            f"{RESULTS}/. If it holds an archive or a results directory, unpack it first"
        )
    if len(prefixes) > 1:
        raise _Refusal(f"holds several archives ({first_few(prefixes)}). Unpack it, and name one")
    return {n.removeprefix(prefixes[0]): m for n, m in members.items() if n.startswith(prefixes[0])}


def _checksums(listing: bytes) -> dict[str, str]:
    checksums = {}
    for line in filter(None, map(str.strip, listing.decode("utf-8-sig").splitlines())):
        match = _CHECKSUM_LINE.fullmatch(line)
        if not match or not _PLAIN_NAME.fullmatch(match[2]) or _WINDOWS_DEVICE.search(match[2]):
            raise _Refusal(f"is damaged: {CHECKSUMS} has the line {line[:200]!r}")
        checksums[match[2]] = match[1].lower()
    return checksums


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(_declared_size(member) + 1)


def _declared_size(member: zipfile.ZipInfo) -> int:
    # Only for these two can Python stop unpacking at the size that a member declares.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _Refusal("is compressed by another method than zip's usual one. Unpack it first")
    return member.file_size


def _decoded_size(name: str, data: bytes) -> int:
    """About how much memory a file takes once it is read."""
    if name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(data)) as inner:
            return sum(map(_declared_size, inner.infolist()))
    if name.endswith((".parquet", ".pq")):
        footer = pq.read_metadata(pa.BufferReader(data))
        groups = map(footer.row_group, range(footer.num_row_groups))
        chunks = (group.column(n) for group in groups for n in range(group.num_columns))
        return sum(max(chunk.total_uncompressed_size, 8 * chunk.num_values) for chunk in chunks)
    return len(data)


def _check_size(name: str, size: int, total: int) -> None:
    if size > MAX_FILE_BYTES:
        raise _Refusal(f"is too large: {name} unpacks to over {MAX_FILE_BYTES:,} bytes, the limit")
    if total > MAX_TOTAL_BYTES:
        raise _Refusal(f"is too large: it unpacks to over {MAX_TOTAL_BYTES:,} bytes, the limit")
