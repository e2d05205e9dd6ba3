"""This process's temporary folder for copies of users' files."""

import shutil
import socket
import weakref
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from filelock import FileLock

_LOCK, _LOCKED = "lock", "locked"


def scratch_folder() -> Path:
    return Path(_locked_folder()[0].name)


@cache
def _locked_folder() -> tuple[TemporaryDirectory[str], FileLock]:
    """Workers end by being killed, so each new folder first removes those that nobody holds."""
    # Machines may share a temporary directory, and a lock there may hold on one of them only.
    prefix = f"pso-sweep-scratch-{socket.gethostname()}@"
    for marker in Path(gettempdir()).glob(f"{prefix}*/{_LOCKED}"):
        with suppress(OSError, NotImplementedError):
            with _lock(marker.parent):
                pass  # Nobody holds it. Windows could not delete its file while we do.
            shutil.rmtree(marker.parent, ignore_errors=True)
    folder = TemporaryDirectory(prefix=prefix, ignore_cleanup_errors=True)
    lock = _lock(Path(folder.name))
    with suppress(OSError, NotImplementedError):  # The file system may have no locks.
        lock.acquire()
        Path(folder.name, _LOCKED).touch()
        # Finalizers run in reverse order, so the lock's file is closed before the folder goes.
        weakref.finalize(folder, lock.release)
    return folder, lock


def _lock(folder: Path) -> FileLock:
    return FileLock(folder / _LOCK, timeout=0, thread_local=False, fallback_to_soft=False)
