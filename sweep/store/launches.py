"""The record of each launch, with its grid. No record is ever written over."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sweep.errors import InputError
from sweep.store.backends.folder import Folder
from sweep.store.side_files import read_json, write_json

LAUNCHES = "_launches"

_RECORD = re.compile(r"(\d{6,})(-[0-9a-f]{20})?\.json")


def record_names(folder: Folder) -> list[str]:
    return [name for name in folder.names(LAUNCHES) if _RECORD.fullmatch(name)]


def launch_count(folder: Folder) -> int:
    return max((int(re.split(r"\D", name)[0]) for name in record_names(folder)), default=0)


def add_record(folder: Folder, launch: str, record: dict[str, Any]) -> None:
    write_json(folder, f"{LAUNCHES}/{launch_count(folder) + 1:06}-{launch}.json", record)


def newest_first(folder: Folder) -> Iterator[dict[str, Any]]:
    """Every record, and an empty one for each that is damaged."""
    return (record for _, record in named_records(folder))


def named_records(folder: Folder) -> Iterator[tuple[str, dict[str, Any]]]:
    """The same records, each after the name of its file."""
    for name in reversed(record_names(folder)):
        record = None
        with suppress(InputError):
            record = read_json(folder, f"{LAUNCHES}/{name}")
        yield name, record if record and isinstance(record.get("grid"), dict) else {}


def read_launches(folder: Folder) -> list[dict[str, Any]]:
    """The readable records, oldest first. An earlier grid must not pass for the latest."""
    records = list(newest_first(folder))
    if records and not records[0]:
        raise InputError(
            f"{LAUNCHES}/{record_names(folder)[-1]} in {folder.location}, which held the latest "
            "grid, is damaged. The rows are safe: `sweep launch` the grid file into it again."
        )
    return [record for record in reversed(records) if record]
