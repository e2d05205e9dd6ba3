"""Writing a series of parts so that no row can be lost, even if two launches write at once.

- A launch adds rows only to files that bear its own id.
- It takes a row out of a file only if a file later in `file_order` holds that trial, or SUPERSEDED
  holds the row. So two launches can never each drop a copy for the sake of the other's.
- It edits a file in place only where no earlier launch can still write (`replaces_safely`).
  Elsewhere it writes a new file and deletes the old, and no name ever has two contents.

Parts are never merged, since that passes through a state in which pandas has a row twice or not
at all.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import pyarrow as pa

from cluster.system import FileInUse
from sweep.store.columns import conform, widen
from sweep.store.parts.deduplication import Mask, SeenRows
from sweep.store.parts.open_part import GrowingPart, JournaledPart
from sweep.store.parts.reader import (
    SIDE_SUFFIX,
    DamagedPart,
    PartReader,
    encode,
    file_order,
    is_entry,
)
from sweep.store.side_files import DAMAGED, SUPERSEDED

Edit = Callable[[pa.Table], pa.Table]


class PartWriter:
    """Writes one table's part files.

    Call `scan` to the end, then `reshape`, `append` and `close`; and repeat if need be.
    """

    def __init__(self, parts: PartReader, launch: str, notify: Callable[[str], None]) -> None:
        self._parts = parts
        self._folder = parts.folder
        self._launch = launch
        self._notify = notify
        self._schema = pa.schema([])
        self._schemas: dict[str, pa.Schema] = {}
        self._repeats: dict[str, tuple[Mask, Mask]] = {}
        """By file, masks of the rows that a later file repeats, and of those from other code."""
        self._open_part: GrowingPart | JournaledPart | None = None
        self._next_number = 0
        self._rows_in_parts = 0
        self._superseded_at = 0

    def scan(self) -> Iterator[pa.Table]:
        """Each row once, a file at a time and the latest first. A damaged file is set aside."""
        self._close_journal()
        names = self._parts.names()
        self._schemas, self._repeats, self._rows_in_parts = {}, {}, 0
        self._next_number = max([self._next_number, *(file_order(name)[0] + 1 for name in names)])
        trials, runs = SeenRows(), SeenRows()
        for name in reversed(names):
            try:
                rows = self._parts.load(name)
            except DamagedPart:
                self._set_aside(name)
                continue
            except FileNotFoundError:
                continue
            self._schemas[name] = rows.schema
            self._rows_in_parts += 0 if is_entry(name) else len(rows)
            repeated = ~trials.add(rows, self._parts.key)
            other_code = runs.add(rows, [*self._parts.key, "revision"]) & repeated
            if repeated.any():
                self._repeats[name] = repeated, other_code
                rows = rows.filter(~repeated)
            yield rows

    def reshape(self, schema: pa.Schema, edit: Edit | None = None) -> None:
        """Make room for rows of this schema in every part, and pass each through `edit`.

        This also clears repeated rows, and makes parts of the journals that launches have left.
        Readers take the first file's schema for all, so the first is widened first.
        """
        self._close_journal()
        files = {name: self._schemas[name] for name in sorted(self._schemas, key=file_order)}
        wider = widen([*files.values(), schema])
        stale = {n for n in files if files[n] != wider or n in self._repeats or is_entry(n)}
        if stale or edit or wider != self._schema:
            # A reader that has seen a part as it was may go on to the last part, and must not
            # meet wider or repeated rows there. A new name is one that it never listed.
            self.close()
        self._schema = wider
        for name in files:
            if name in stale or edit:
                self._rewrite(name, edit, name in stale)
        self._close_journal()

    def append(self, rows: pa.Table) -> None:
        """Store rows durably. After an OSError, the same call may be made again."""
        self._close_if_due()
        rows = conform(rows, self._schema)
        try:
            self._add(rows)
        except FileInUse:  # A reader keeps the open part from being replaced, so it ends as it is.
            self.close()
            self._add(rows)
        with suppress(OSError):  # The rows are safe, and the next call tries again.
            self._close_if_due()

    def close(self) -> None:
        """End the part that is being filled. All rows are then where pandas finds them."""
        if self._open_part:
            self._rows_in_parts += self._open_part.close()
            self._open_part = None

    def is_empty(self) -> bool:
        return not self._schemas

    def keep_superseded(self, rows: pa.Table) -> None:
        # Two calls may read the same time: on Windows the clock ticks 64 times a second.
        self._superseded_at = max(time.time_ns(), self._superseded_at + 1)
        name = f"{SUPERSEDED}/{self._superseded_at}-{self._launch}{SIDE_SUFFIX}"
        self._folder.write(name, encode(rows))

    def _rewrite(self, name: str, edit: Edit | None, stale: bool) -> None:
        try:
            stored = rows = self._parts.load(name)
        except FileNotFoundError:  # Its own launch has moved the rows on.
            del self._schemas[name]
            return
        if name in self._repeats:
            repeated, other_code = self._repeats.pop(name)
            if other_code.any():
                self.keep_superseded(rows.filter(other_code))
            rows = rows.filter(~repeated)
        rows = edit(rows) if edit else rows
        if rows is stored and not stale:
            return
        rows = conform(rows, self._schema)
        self._rows_in_parts -= 0 if is_entry(name) else len(stored)
        if self._folder.replaces_safely and not is_entry(name):
            self._parts.write(name, rows)
            self._rows_in_parts += len(rows)
            self._note(name)
            return
        # The new part appears only when the old has gone, so pandas never has a row twice.
        if len(rows):
            self._add(rows)
        self._folder.delete(name)
        del self._schemas[name]
        if not is_entry(name):
            self.close()

    def _add(self, rows: pa.Table) -> None:
        if self._open_part is None:
            kind = GrowingPart if self._folder.replaces_safely else JournaledPart
            self._open_part = kind(self._parts, self._next_number, self._launch, self._note)
            self._next_number += 1
        self._open_part.add(rows)

    def _note(self, name: str) -> None:
        self._schemas[name] = self._schema

    def _close_if_due(self) -> None:
        if self._open_part and self._open_part.is_due(self._rows_in_parts):
            self.close()

    def _close_journal(self) -> None:
        if isinstance(self._open_part, JournaledPart):
            self.close()

    def _set_aside(self, name: str) -> None:
        new_name = f"{DAMAGED}/{time.time_ns()}-{name.replace('/', '-')}.damaged"
        self._folder.move(name, new_name)
        self._notify(
            f"{name} in {self._folder.location} is damaged. It is now {new_name}, "
            "and its trials will run again."
        )
