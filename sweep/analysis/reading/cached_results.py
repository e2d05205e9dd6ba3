"""An in-memory cache of a results directory, which reads only new rows on each refresh."""

from collections import OrderedDict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds

from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.columns import LISTS
from sweep.store.errors import reading_from
from sweep.store.parts.polling import PartPoller
from sweep.store.side_files import PLAN

_MAX_CHUNKS = 64
_MAX_LISTS = 4


class _CachedRows:
    """The rows read so far from a directory's Parquet files."""

    def __init__(self, poller: PartPoller) -> None:
        self._poller = poller
        self.rows = pa.table({})
        self.reloaded = False

    def update(self) -> bool:
        """Read the new rows, and return whether anything changed."""
        rows, self.reloaded = self._poller.poll()
        if self.reloaded:
            self.rows = rows
        elif len(rows):
            self.rows = pa.concat_tables([self.rows, rows])
            if self.rows.column(0).num_chunks > _MAX_CHUNKS:
                self.rows = self.rows.combine_chunks()
        return self.reloaded or len(rows) > 0


class CachedResults(Results):
    """A results directory as it was at the last `refresh`.

    Scalars are held for all trials. Lists, such as curves, are far larger, and are held for the
    few functions that were last asked about.
    """

    def __init__(self, location: Location) -> None:
        super().__init__(location)
        self.changes = 0
        """Incremented whenever the trials or the failures change."""
        self.reloads = 0
        """Incremented when the plan changes, or the rows change other than by appending."""
        self._cached_failures: tuple[int, pa.Table] | None = None
        self._address = location
        self._columns: pa.Schema | None = None
        self._failure_log = _CachedRows(PartPoller(self._failures, None, None))
        self._lists: OrderedDict[Hashable, _CachedRows] = OrderedDict()
        self._plan: tuple[Hashable, pa.Table | None] = None, None
        self.refresh()

    def refresh(self) -> None:
        self._progress = super().progress()  # First: if the launch has ended, its rows are there.
        if self._columns is not None:
            self.changes += self._scalars.update()
        if self._columns is None or self._scalars.reloaded:
            self._reload_schema()
            self.reloads += 1
        self.changes += self._failure_log.update()
        with reading_from(self.folder):
            version = tuple(self.folder.versions(PLAN.partition("/")[0]).items())
        if version != self._plan[0]:
            self._plan = version, super().plan()
            self.changes += 1
            self.reloads += 1

    @property
    def rows(self) -> pa.Table:
        """The scalar columns, in the order in which the trials came."""
        return self._scalars.rows

    def schema(self) -> pa.Schema:
        held = self._scalars.rows.schema
        return pa.schema([*held, *(f for f in self._columns or () if f.name not in held.names)])

    def parts(
        self, columns: Sequence[str] | None = None, where: pc.Expression | None = None
    ) -> Iterator[pa.Table]:
        rows, columns = (
            self._scalars.rows,
            list(self.schema().names if columns is None else columns),
        )
        if set(columns) & set(LISTS.names):
            rows = self._with_lists(columns, where)
        yield _selected(rows, columns, where)

    def failures(self) -> pa.Table:
        if self._cached_failures is None or self._cached_failures[0] != self.changes:
            self._cached_failures = self.changes, super().failures()
        return self._cached_failures[1]

    def failure_log(self) -> pa.Table:
        return self._failure_log.rows

    def plan(self) -> pa.Table | None:
        return self._plan[1]

    def progress(self) -> dict[str, Any] | None:
        return self._progress

    def _reload_schema(self) -> None:
        """Read the schema again, since a new grid can add columns."""
        fresh = Results(self._address)
        self.manifest = fresh.manifest
        if (columns := fresh.schema()) != self._columns:
            scalars = [field.name for field in columns if not pa.types.is_nested(field.type)]
            self._scalars = _CachedRows(self.follow(scalars))
            self._scalars.update()
            self._columns = columns

    def _with_lists(self, columns: list[str], where: pc.Expression | None) -> pa.Table:
        scope = _selected(self._scalars.rows, ["function", "dimensions"], where)
        functions, sizes = (sorted(column.unique().to_pylist()) for column in scope.columns)
        key = tuple(columns), tuple(functions), tuple(sizes)
        if key not in self._lists:
            wanted = pc.field("function").isin(functions) & pc.field("dimensions").isin(sizes)
            self._lists[key] = _CachedRows(self.follow([*columns, "trial_id", "config_id"], wanted))
        self._lists.move_to_end(key)
        while len(self._lists) > _MAX_LISTS:
            self._lists.popitem(last=False)
        self._lists[key].update()
        return self._lists[key].rows


def _selected(rows: pa.Table, columns: list[str], where: pc.Expression | None) -> pa.Table:
    if where is None:
        return rows.select(columns)
    return ds.dataset(rows).to_table(columns=columns, filter=where, use_threads=False)
