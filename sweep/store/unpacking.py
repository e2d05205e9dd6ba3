"""Making a results directory of an archive, so that a launch can add to it."""

from collections.abc import Callable

from sweep.errors import InputError
from sweep.store.backends.archive import ArchiveFolder
from sweep.store.backends.folder import Location, open_folder
from sweep.store.errors import writing_to
from sweep.store.launches import LAUNCHES, record_names
from sweep.store.manifest import MANIFEST
from sweep.store.parts.reader import PartReader
from sweep.store.validation import check_directory


def unpack(archive: ArchiveFolder, out: Location, notify: Callable[[str], None]) -> None:
    """Copy the archive's results to `out`, unless they are there already.

    The latest launch's record is written last, so a copy that was cut short is finished next time.
    """
    folder = open_folder(out)
    records = [f"{LAUNCHES}/{name}" for name in record_names(archive)]
    with writing_to(folder):
        check_directory(folder)
        if records and all(folder.read(name) == archive.read(name) for name in records):
            return
        with folder.lock(notify):
            present = [f"{LAUNCHES}/{name}" for name in record_names(folder)]
            if any(folder.read(n) != archive.read(n) for n in present + PartReader(folder).names()):
                raise InputError(
                    f"{folder.location} holds other results than {archive.location}. "
                    "Choose a new directory with --out."
                )
            for name in sorted(archive.files(), key=lambda n: (n != MANIFEST, n in records)):
                folder.write(name, archive.read(name) or b"")
    notify(f"Unpacked {archive.location} into {folder.location}.")
