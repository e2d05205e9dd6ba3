"""The Parquet part file that a launch is filling, in one class for disks and one for S3.

Either way its rows are safe as soon as they are added, and the number of files grows with the
number of rows and not with time.
"""

from collections.abc import Callable
from contextlib import suppress

import pyarrow as pa

from sweep.store.parts.reader import PartReader

PART_BYTES = 8 * 2**20
"""A part's size in memory when it is full. This bounds the cost of rewriting the last one."""

JOURNAL_FRACTION = 1 / 4
"""A journal becomes a part when it holds this many rows for each row that parts hold."""


class GrowingPart:
    """An open part on a disk. It is replaced by itself plus the new rows until it is full."""

    def __init__(
        self, parts: PartReader, number: int, launch: str, note: Callable[[str], None]
    ) -> None:
        self._parts = parts
        self._name = parts.name(number, launch)
        self._note = note
        # The first parts are smaller, so that a slow sweep with few rows rewrites little.
        self._capacity = PART_BYTES * min(1, (8 + number) / 32)
        self._rows: list[pa.Table] = []

    def add(self, rows: pa.Table) -> None:
        rows = pa.concat_tables([*self._rows, rows]).combine_chunks()
        self._parts.write(self._name, rows)
        self._rows = [rows]
        self._note(self._name)

    def is_due(self, earlier_rows: int) -> bool:
        return sum(rows.nbytes for rows in self._rows) >= self._capacity

    def close(self) -> int:
        return sum(map(len, self._rows))


class JournaledPart:
    """An open part in an object store. Its rows wait in a journal of files that pandas ignores.

    The part and each journal entry are written once, so a request that arrives late cannot undo a
    later one. An entry merges in the earlier ones that are not much larger, which keeps them few.
    """

    def __init__(
        self, parts: PartReader, number: int, launch: str, note: Callable[[str], None]
    ) -> None:
        self._parts = parts
        self._number = number
        self._launch = launch
        self._note = note
        self._entries: list[tuple[str, pa.Table]] = []
        self._names: list[str] = []
        """Every entry that may exist, whether or not its write was answered."""
        self._written = 0
        self._count = 0
        self._closing = False

    def add(self, rows: pa.Table) -> None:
        entries = self._entries.copy()
        while entries and len(entries[-1][1]) <= 2 * len(rows):
            rows = pa.concat_tables([entries.pop()[1], rows]).combine_chunks()
        self._written += 1
        name = self._parts.name(self._number, self._launch, self._written)
        self._names.append(name)
        self._parts.write(name, rows)
        self._entries = [*entries, (name, rows)]
        with suppress(OSError):  # The rows are safe, and the next call tries again.
            self._tidy()

    def is_due(self, earlier_rows: int) -> bool:
        tables = [rows for _, rows in self._entries]
        return (
            self._closing
            or sum(rows.nbytes for rows in tables) >= PART_BYTES
            or (bool(tables) and sum(map(len, tables)) >= earlier_rows * JOURNAL_FRACTION)
        )

    def close(self) -> int:
        """Once this has been tried, no row may be added: the part may exist all the same."""
        self._closing = True
        if self._entries:
            rows = pa.concat_tables(rows for _, rows in self._entries).combine_chunks()
            name = self._parts.name(self._number, self._launch)
            self._parts.write(name, rows)
            self._note(name)
            self._entries, self._count = [], len(rows)
        self._tidy()
        return self._count

    def _tidy(self) -> None:
        needed = {name for name, _ in self._entries}
        for name in [name for name in self._names if name not in needed]:
            self._parts.folder.delete(name)
            self._names.remove(name)
