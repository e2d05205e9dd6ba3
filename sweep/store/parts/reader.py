"""A series of Parquet files that together hold one table, and how to read it as it changes.

A row can be in two files. The later one counts, in the order that `file_order` gives.
"""

import errno
import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from sweep.errors import RunError
from sweep.store.backends.folder import Folder
from sweep.store.columns import IDENTITY, conform, widen
from sweep.store.parts.deduplication import Mask, SeenRows

FAILURES = "_failures"
JOURNAL = "_journal"
SIDE_SUFFIX = ".pq"
"""Ends the names of Parquet files outside the table: DuckDB takes any *.parquet in any folder."""

PART = re.compile(r"part-(\d{6,})(?:-([0-9a-f]{20}))?(?:-(\d{6,}))?\.(?:parquet|pq)")
"""A number, the launch that wrote it (none in format 1), and an entry's place in a journal."""

T = TypeVar("T")
Listing = dict[str, Hashable]
"""Files in the order of `file_order`, each with its version."""

_RELISTINGS = 50
_WANTED = "is wanted"
_FORMAT = ds.ParquetFileFormat(
    default_fragment_scan_options=ds.ParquetFragmentScanOptions(page_checksum_verification=True)
)
_UNIQUE_COLUMNS = {
    "trial_id",
    "best_value",
    "error",
    "seconds",
    "best_position",
    "curve_values",
    "recorded_values",
    "finished_at",
}


class DamagedPart(RunError):
    """A file whose bytes arrive but are not the table that was written."""


class PartReader:
    """Reads the part files of a directory's results or, with FAILURES, of its log of failures."""

    def __init__(self, folder: Folder, subfolder: str = "") -> None:
        self.folder = folder
        self.key = ["trial_id", "finished_at"] if subfolder else ["trial_id"]
        """Rows that agree in these columns are one."""
        self._prefix = f"{subfolder}/" if subfolder else ""
        self._suffix = SIDE_SUFFIX if subfolder else ".parquet"
        self._schemas: dict[tuple[str, Hashable], pa.Schema] = {}

    def name(self, number: int, launch: str, entry: int | None = None) -> str:
        if entry is None:
            return f"{self._prefix}part-{number:06}-{launch}{self._suffix}"
        return f"{self._prefix}{JOURNAL}/part-{number:06}-{launch}-{entry:06}{SIDE_SUFFIX}"

    def listing(self) -> Listing:
        """Every part and journal entry. It misses no row that is moving from one to the other."""
        parts, has_journal = self._list(self._prefix)
        while has_journal or not self.folder.replaces_safely:
            entries, _ = self._list(f"{self._prefix}{JOURNAL}/")
            before, (parts, has_journal) = parts, self._list(self._prefix)
            if parts.keys() == before.keys():
                parts |= entries
                break
        return {name: parts[name] for name in sorted(parts, key=file_order)}

    def names(self) -> list[str]:
        return list(self.listing())

    def survey(self) -> tuple[Listing, pa.Schema | None]:
        """A listing, and a schema that fits all the rows. The schema is None without files."""
        return with_relisting(self._survey)

    def tables(
        self, columns: Sequence[str] | None = None, where: ds.Expression | None = None
    ) -> Iterator[pa.Table]:
        """Each row once, a file at a time and the latest file first."""
        seen, finished = SeenRows(), set()
        for relistings_left in reversed(range(_RELISTINGS)):
            listing, schema = self.survey()
            missing = None
            for name in reversed([name for name in listing if name not in finished]):
                assert schema is not None
                wanted = schema.names if columns is None else list(columns)
                try:
                    rows = self.select(name, schema, [*wanted, *self.key], where)
                except FileNotFoundError as error:  # Its rows have moved to a file that is newer.
                    missing = error
                    continue
                finished.add(name)
                keep = seen.add(rows, self.key) & wanted_rows(rows)
                rows = rows.select(list(dict.fromkeys(wanted)))
                yield rows if keep.all() else rows.filter(keep)
            if missing is None:
                return
            if not relistings_left:
                raise missing

    def schema(self, name: str) -> pa.Schema:
        try:
            with self._fragment(name) as fragment:
                return fragment.physical_schema
        except (OSError, ValueError, pa.ArrowException):
            return self.load(name).schema

    def select(
        self,
        name: str,
        schema: pa.Schema,
        columns: Sequence[str] | None = None,
        where: ds.Expression | None = None,
    ) -> pa.Table:
        """Fetch some columns of one part, with the result of `where` as one more column."""
        chosen = {c: ds.field(c) for c in (schema.names if columns is None else columns)}
        if where is not None:
            chosen[_WANTED] = where
        try:
            with self._fragment(name) as fragment:
                rows = fragment.to_table(schema=schema, columns=chosen)
                _check_length(rows, fragment.metadata)
                return rows
        except (OSError, ValueError, pa.ArrowException):
            # `load` tells damage from a bad request, and from a file replaced mid-read.
            return ds.dataset(conform(self.load(name), schema)).to_table(columns=chosen)

    def load(self, name: str) -> pa.Table:
        """One whole part, with every page checked against its checksum."""
        previous = None
        while True:
            data = self.folder.read(name)
            if data is None:
                raise FileNotFoundError(errno.ENOENT, f"{name} is missing")
            try:
                rows = decode(data)
                _check_columns(rows.schema)
                return rows
            except MemoryError:
                raise
            except (OSError, ValueError, pa.ArrowException) as error:
                if data == previous:  # The first time, the fault may have been the network's.
                    raise DamagedPart(
                        f"{name} in {self.folder.location} is damaged "
                        f"({str(error).splitlines()[0].strip()}). "
                        "`sweep resume` sets it aside and runs its trials again."
                    ) from None
                previous = data

    def write(self, name: str, rows: pa.Table) -> None:
        self.folder.write(name, encode(rows))

    def _list(self, prefix: str) -> tuple[Listing, bool]:
        found = self.folder.versions(prefix.rstrip("/"))
        return {prefix + n: v for n, v in found.items() if PART.fullmatch(n)}, JOURNAL in found

    def _survey(self) -> tuple[Listing, pa.Schema | None]:
        # The widest file is the first, which is widened first, or else the last of some launch.
        listing = self.listing()
        last = {file_order(name)[1]: name for name in listing}
        files = [
            (name, listing[name]) for name in dict.fromkeys([*list(listing)[:1], *last.values()])
        ]
        known = self._schemas
        self._schemas = {file: known.get(file) or self.schema(file[0]) for file in files}
        return listing, widen(self._schemas.values()) if files else None

    @contextmanager
    def _fragment(self, name: str) -> Iterator[ds.ParquetFileFragment]:
        """A part to read in pieces. Leaving raises if they may be of different versions."""
        with self.folder.open(name) as file:
            fragment = _FORMAT.make_fragment(file)
            _check_columns(fragment.physical_schema)
            yield fragment
            if not self.folder.was_unchanged(name, file):
                raise ValueError("it was replaced while it was read")


def with_relisting(read: Callable[[], T]) -> T:
    """Repeat a read if a file that it listed has gone, since its rows are then in a newer file."""
    for _ in range(_RELISTINGS):
        with suppress(FileNotFoundError):
            return read()
    return read()


def file_order(name: str) -> tuple[int, str, float, str]:
    """Sort key: a file comes after all that its launch had seen, and a part after its journal."""
    match = PART.fullmatch(name.rpartition("/")[2])
    assert match is not None
    return int(match[1]), match[2] or "", int(match[3]) if match[3] else math.inf, name


def is_entry(name: str) -> bool:
    """Whether a file is in a journal, where only our own readers look."""
    return f"{JOURNAL}/" in name


def wanted_rows(selected: pa.Table) -> Mask:
    """Which of the rows that `select` gave meet its `where`."""
    if _WANTED not in selected.column_names:
        return np.ones(len(selected), np.bool_)
    return np.asarray(selected[_WANTED].fill_null(False), np.bool_)


def encode(rows: pa.Table) -> pa.Buffer:
    repeating = [field for field in rows.schema if field.name not in _UNIQUE_COLUMNS]
    sink = pa.BufferOutputStream()
    pq.write_table(
        rows,
        sink,
        compression="zstd",
        use_dictionary=[
            f"{field.name}.list.element" if pa.types.is_list(field.type) else field.name
            for field in repeating
        ],
        write_statistics=[field.name for field in rows.schema if not pa.types.is_list(field.type)],
        write_page_checksum=True,
    )
    return sink.getvalue()


def decode(data: bytes | pa.Buffer) -> pa.Table:
    file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
    rows = file.read()
    rows.validate()
    _check_length(rows, file.metadata)
    return rows


def _check_length(rows: pa.Table, footer: pq.FileMetaData) -> None:
    """Checksums do not cover a page's header, and Arrow skips a page of an unknown type."""
    if len(rows) != footer.num_rows:
        raise ValueError("rows are missing")


def _check_columns(schema: pa.Schema) -> None:
    if list(schema)[: len(IDENTITY)] != list(IDENTITY):
        raise ValueError("it does not have the columns of a sweep")
