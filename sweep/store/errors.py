"""Retrying a write to the storage, and turning its failures into messages for the user."""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sweep.errors import RunError
from sweep.store.backends.folder import Folder

PAUSE_SECONDS = 1.0


@contextmanager
def reading_from(folder: Folder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(f"Cannot read {folder.location}: {cause(error)}.") from None


@contextmanager
def writing_to(folder: Folder) -> Iterator[None]:
    """Turn a storage fault into a message that says what to do."""
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        remedy = "Free some space" if full else "Put that right"
        raise RunError(
            f"Cannot write to {folder.location}: {cause(error)}. Whatever was stored is safe. "
            f"{remedy}, then run the same command again."
        ) from None


def retry_write(folder: Folder, write: Callable[[], None]) -> None:
    """Repeat a failing write for as long as this kind of storage may recover."""
    deadline = time.monotonic() + folder.retry_seconds
    while True:
        try:
            return write()
        except OSError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(PAUSE_SECONDS)


def cause(error: OSError) -> str:
    return (error.strerror or str(error)).rstrip(".")
