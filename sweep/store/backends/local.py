"""A results directory on a local disk or a network file system."""

import errno
import os
import secrets
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from filelock import FileLock, Timeout

from cluster.system import when_not_in_use
from sweep.store.backends.lease import Lease, holder, refusal

LOCK = "_lock"
WRITERS = "_writers"
UNFINISHED = ".writing-"

T = TypeVar("T")


class LocalFolder:
    """A folder on a disk, in which a launch that has lost its lease can no longer write.

    A launch writes each file under WRITERS, checks that its permit file is there, and renames the
    file. Its successor removes first that permit and then those files, before it reads anything. So
    no rename of the earlier launch can succeed any more, whatever it believes about its lock.
    """

    retry_seconds = 0.0
    replaces_safely = True

    def __init__(self, location: str) -> None:
        path = Path(location).expanduser()
        self.location = str(path)
        # Users' code may change the working directory while a serial launch is writing.
        self._root = path.absolute()
        self._backend = _LocalLeaseBackend(self._root / WRITERS)
        self._lease: Lease | None = None

    def exists(self) -> bool:
        return self._root.is_dir()

    def names(self, subfolder: str = "") -> list[str]:
        return _names(self._root / subfolder)

    def versions(self, subfolder: str = "") -> dict[str, Hashable]:
        folder = self._root / subfolder
        return {name: _version(folder / name) for name in _names(folder)}

    def open(self, name: str) -> pa.NativeFile:
        path = self._root / name
        return when_not_in_use(partial(pa.OSFile, str(path)), path)

    def was_unchanged(self, name: str, file: pa.NativeFile) -> bool:
        return True  # When another takes its name, an open file keeps its content or goes stale.

    def read(self, name: str) -> bytes | None:
        return _read(self._root / name)

    def write(self, name: str, data: bytes | pa.Buffer) -> None:
        lease = self._lease
        if lease:
            lease.confirm()
        unfinished = self._backend.draft(lease.launch) if lease else self._root / _unfinished_name()
        try:
            with unfinished.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if lease:
                self._backend.check_permit(lease.launch)
            self._rename(unfinished, name)
        except BaseException as fault:
            with suppress(OSError):
                unfinished.unlink()
            if lease and isinstance(fault, OSError) and fault.errno in (errno.ENOENT, errno.ESTALE):
                lease.confirm(afresh=True)
            raise

    def move(self, name: str, new_name: str) -> None:
        self._rename(self._root / name, new_name)

    def delete(self, name: str) -> None:
        _delete(self._root / name)

    def enclosing(self) -> Iterator["LocalFolder"]:
        path = self._root.resolve()
        for child, parent in pairwise([path, *path.parents]):
            if child.name.startswith(("_", ".")):
                return
            yield LocalFolder(str(parent))

    @contextmanager
    def lock(self, notify: Callable[[str], None] = print) -> Iterator[Lease]:
        self._root.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            try:
                # Not zero: `is_locked` in another process holds the lock for an instant.
                have_lock = self._file_lock(stack, timeout=1)
            except Timeout:
                raise refusal(self.location, holder(self._backend)) from None
            self._lease = stack.enter_context(
                Lease(self._backend, self.location, notify, have_lock)
            )
            try:
                for name in self.names():
                    if name.startswith(UNFINISHED):
                        self.delete(name)
                yield self._lease
            finally:
                self._lease = None

    def is_locked(self) -> bool:
        try:
            with ExitStack() as stack:
                have_lock = self._file_lock(stack, timeout=0.1)
        except Timeout:
            return True
        return holder(self._backend, have_lock) is not None

    def _file_lock(self, stack: ExitStack, timeout: float) -> bool:
        """Take the kernel's lock if the file system has one. It may hold on this machine only."""
        try:
            stack.enter_context(FileLock(self._root / LOCK, timeout, fallback_to_soft=False))
        except Timeout:
            raise
        except (OSError, NotImplementedError):
            return False
        return True

    def _rename(self, source: Path, name: str) -> None:
        folder = self._root
        for step in name.split("/")[:-1]:  # Never the root: it may have been deleted on purpose.
            folder /= step
            folder.mkdir(exist_ok=True)
        _replace(source, self._root / name)
        _sync_directory(folder)


class _LocalLeaseBackend:
    """Keeps all permits, claims and drafts in one folder: pandas fails if one vanishes."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def launches(self) -> list[str]:
        return sorted({name.partition(".")[0] for name in _names(self._path)} - {""})

    def read(self, launch: str) -> bytes | None:
        return _read(self._path / f"{launch}.json")

    def post(self, launch: str, claim: bytes, create: bool) -> None:
        if create:
            self._path.mkdir(exist_ok=True)
            (self._path / f"{launch}.permit").touch()
        draft = self.draft(launch)
        try:
            draft.write_bytes(claim)
            self.check_permit(launch)
            _replace(draft, self._path / f"{launch}.json")
        except OSError:
            draft.unlink(missing_ok=True)
            raise

    def remove(self, launch: str) -> None:
        _delete(self._path / f"{launch}.permit")
        for name in _names(self._path):
            if name.startswith(f"{launch}{UNFINISHED}"):
                _delete(self._path / name)
        _delete(self._path / f"{launch}.json")

    def draft(self, launch: str) -> Path:
        return self._path / f"{launch}{_unfinished_name()}"

    def check_permit(self, launch: str) -> None:
        """Raise if it is gone. An NFS client cannot answer this call from its cache."""
        try:
            os.utime(self._path / f"{launch}.permit")
        except OSError as error:
            if error.errno == errno.ESTALE:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT)) from None
            raise


def _unfinished_name() -> str:
    return f"{UNFINISHED}{secrets.token_hex(8)}"


def _names(folder: Path) -> list[str]:
    try:
        return _despite_stale_handles(lambda: sorted(path.name for path in folder.iterdir()))
    except FileNotFoundError:
        if any(map(os.path.isfile, folder.parents)):  # Windows does not tell this case apart.
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR)) from None
        return []


def _read(path: Path) -> bytes | None:
    try:
        return when_not_in_use(partial(_despite_stale_handles, path.read_bytes), path)
    except (FileNotFoundError, NotADirectoryError):
        return None


def _replace(source: Path, target: Path) -> None:
    when_not_in_use(partial(source.replace, target), target, source)


def _delete(path: Path) -> None:
    when_not_in_use(partial(path.unlink, missing_ok=True), path)


def _version(path: Path) -> Hashable:
    try:
        found = _despite_stale_handles(partial(os.stat, path))
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def _despite_stale_handles(read: Callable[[], T]) -> T:
    """On NFS, reading a file fails if another machine replaces it meanwhile."""
    for attempt in range(10):
        try:
            return read()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
            time.sleep(0.02 * attempt)
    return read()


def _sync_directory(path: Path) -> None:
    """Make a rename survive a power cut, on the file systems that can."""
    with suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
