"""Opening a results directory as its one writer."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from typing import Any

import pyarrow as pa

from cluster.system import FileInUse
from sweep.compat import format_1
from sweep.errors import InputError, RunError
from sweep.store import launches
from sweep.store.backends.folder import Folder, Location, open_folder
from sweep.store.backends.lease import Lease, TakenOver
from sweep.store.errors import retry_write, writing_to
from sweep.store.manifest import (
    FORMAT,
    MANIFEST,
    Manifest,
    copied_manifest,
    find_manifest,
    read_manifest,
)
from sweep.store.parts.reader import FAILURES, PartReader, encode
from sweep.store.parts.writer import PartWriter
from sweep.store.side_files import PLAN, PROGRESS, SUPERSEDED, write_json
from sweep.store.validation import check_directory

__all__ = ["SUPERSEDED", "Store", "open_store", "writing_to"]


class Store:
    """A results directory, as the launch that holds its lease writes to it."""

    def __init__(
        self, folder: Folder, lease: Lease, manifest: Manifest, notify: Callable[[str], None]
    ) -> None:
        self.folder = folder
        self.lease = lease
        self.manifest = manifest
        self.rows = PartWriter(PartReader(folder), lease.launch, notify)
        self.failures = PartWriter(PartReader(folder, FAILURES), lease.launch, notify)

    def launch_count(self) -> int:
        return launches.launch_count(self.folder)

    def last_launch(self) -> dict[str, Any]:
        """The latest launch's record; empty if there is none, or none that can be read."""
        return next(launches.newest_first(self.folder), {})

    def add_launch(self, record: dict[str, Any]) -> None:
        record = record | {"id": self.lease.launch, "manifest": asdict(self.manifest)}
        launches.add_record(self.folder, self.lease.launch, record)

    def set_plan(self, plan: pa.Table) -> None:
        data = encode(plan).to_pybytes()
        if data != self.folder.read(PLAN):
            self.folder.write(PLAN, data)

    def set_progress(self, rate: float | None) -> None:
        with suppress(FileInUse):
            write_json(self.folder, PROGRESS, {"rate": rate})

    def keep_superseded(self, rows: pa.Table) -> None:
        self.rows.keep_superseded(rows)

    def close(self) -> None:
        """Put every stored row where pandas finds it."""
        self.rows.close()
        self.failures.close()


@contextmanager
def open_store(location: Location, notify: Callable[[str], None]) -> Iterator[Store]:
    """Lock a new or existing results directory. One that is refused is left as it was."""
    folder = open_folder(location)
    with ExitStack() as stack:
        with writing_to(folder):
            check_directory(folder)
            lease = stack.enter_context(folder.lock(notify))
            manifest = _read_or_rebuild_manifest(folder, notify)
            _migrate(folder, manifest)
            store = Store(folder, lease, manifest, notify)
            store.set_progress(None)
        try:
            yield store
            with writing_to(folder):
                retry_write(folder, store.close)
        except TakenOver as lost:
            raise _named(lost, store) from None
        except BaseException:
            with suppress(OSError, RunError):  # If this fails, the next launch does it.
                store.close()
            raise
        finally:
            with suppress(OSError, TakenOver):
                lease.check()
                folder.delete(PROGRESS)


def _migrate(folder: Folder, manifest: Manifest) -> None:
    """Every launch looks for old file names, which finishes a migration that was cut short."""
    if manifest.format < FORMAT:
        manifest.format = FORMAT
        manifest.save(folder)  # First, so that a release that knows only format 1 keeps out.
    for name, new_name in format_1.renamed_files(folder.names).items():
        with suppress(FileNotFoundError):
            folder.move(name, new_name)


def _read_or_rebuild_manifest(folder: Folder, notify: Callable[[str], None]) -> Manifest:
    if manifest := read_manifest(folder):
        # A replaced launch's write may have arrived late, and replaced a fuller one.
        manifest.absorb(copied_manifest(folder) or manifest)
        return manifest
    if manifest := find_manifest(folder):
        notify(f"{MANIFEST} in {folder.location} was missing or damaged, and has been rebuilt.")
    manifest = manifest or Manifest()
    manifest.save(folder)
    return manifest


def _named(lost: TakenOver, store: Store) -> TakenOver:
    """Name the launch that took over, from its record, if it has ended and left no claim."""
    with suppress(OSError, InputError):
        record = store.last_launch()
        if not lost.rival and record.get("id", "") > store.lease.launch:
            rival = f"begun on {record.get('host')} at {record.get('started_at')}"
            return TakenOver(store.folder.location, rival)
    return lost
