"""The grids and races that have filled a directory, from the records of its launches."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sweep.grid import Grid
from sweep.store.backends.folder import Folder
from sweep.store.launches import newest_first

_EARLIER = "earlier"
"""A key of a saved grid: `resume` ran it after a later one, which remains the latest."""


def distinct_launches(records: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The last launch of each grid and each race, oldest first."""
    latest: dict[str, Mapping[str, Any]] = {}
    for record in records:
        if record and not is_earlier(record["grid"]):
            key = json.dumps([record["grid"], is_race(record)], sort_keys=True)
            latest.pop(key, None)
            latest[key] = record
    return [*latest.values()]


def follows_other_grids(folder: Folder, grid: Grid) -> bool:
    """Whether a plain `resume` would run more than the rest of this grid, which is the latest."""
    with suppress(OSError):
        return not is_earlier(grid.saved) and len(distinct_launches(newest_first(folder))) > 1
    return False


def is_race(record: Mapping[str, Any]) -> bool:
    return "budget" in record


def is_earlier(saved: Mapping[str, Any]) -> bool:
    return _EARLIER in saved


def as_earlier(grid: Grid) -> Grid:
    """The same grid, to be launched without becoming the directory's latest."""
    return replace(grid, saved={**grid.saved, _EARLIER: True})
