"""A results directory kept in memory, so that analysing it again reads only what is new."""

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

_MOST_CHUNKS = 64
_MOST_LISTS = 4


class _Copy:
    """The rows that a follower has given."""

    def __init__(self, follower: PartPoller) -> None:
        self._follower = follower
        self.rows = pa.table({})
        self.renewed = False

    def update(self) -> bool:
        """Whether anything has changed."""
        rows, self.renewed = self._follower.poll()
        if self.renewed:
            self.rows = rows
        elif len(rows):
            self.rows = pa.concat_tables([self.rows, rows])
            if self.rows.column(0).num_chunks > _MOST_CHUNKS:
                self.rows = self.rows.combine_chunks()
        return self.renewed or len(rows) > 0


class Mirror(Results):
    """Answers as the directory stood at the last `refresh`.

    Scalars are held for all trials. Lists, such as curves, are far larger, and are held for the
    few functions that were last asked about.
    """

    def __init__(self, location: Location) -> None:
        super().__init__(location)
        self.changes = 0
        """Grows whenever the trials or the failures differ."""
        self.renewals = 0
        """Grows when the plan differs, or the trials do by more than new ones at the end."""
        self._failing: tuple[int, pa.Table] | None = None
        self._address = location
        self._columns: pa.Schema | None = None
        self._failed = _Copy(PartPoller(self._failures, None, None))
        self._lists: OrderedDict[Hashable, _Copy] = OrderedDict()
        self._plan: tuple[Hashable, pa.Table | None] = None, None
        self.refresh()

    def refresh(self) -> None:
        self._progress = super().progress()  # First: if the launch has ended, its rows are there.
        if self._columns is not None:
            self.changes += self._scalars.update()
        if self._columns is None or self._scalars.renewed:
            self._renew()
            self.renewals += 1
        self.changes += self._failed.update()
        with reading_from(self.folder):
            version = tuple(self.folder.versions(PLAN.partition("/")[0]).items())
        if version != self._plan[0]:
            self._plan = version, super().plan()
            self.changes += 1
            self.renewals += 1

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
        if self._failing is None or self._failing[0] != self.changes:
            self._failing = self.changes, super().failures()
        return self._failing[1]

    def failure_log(self) -> pa.Table:
        return self._failed.rows

    def plan(self) -> pa.Table | None:
        return self._plan[1]

    def progress(self) -> dict[str, Any] | None:
        return self._progress

    def _renew(self) -> None:
        """A new grid can bring new columns."""
        fresh = Results(self._address)
        self.algorithm_parameters = fresh.algorithm_parameters
        self.function_parameters = fresh.function_parameters
        if (columns := fresh.schema()) != self._columns:
            scalars = [field.name for field in columns if not pa.types.is_nested(field.type)]
            self._scalars = _Copy(self.follow(scalars))
            self._scalars.update()
            self._columns = columns

    def _with_lists(self, columns: list[str], where: pc.Expression | None) -> pa.Table:
        scope = _selected(self._scalars.rows, ["function", "dimensions"], where)
        functions, sizes = (sorted(column.unique().to_pylist()) for column in scope.columns)
        key = tuple(columns), tuple(functions), tuple(sizes)
        if key not in self._lists:
            wanted = pc.field("function").isin(functions) & pc.field("dimensions").isin(sizes)
            self._lists[key] = _Copy(self.follow([*columns, "trial_id", "config_id"], wanted))
        self._lists.move_to_end(key)
        while len(self._lists) > _MOST_LISTS:
            self._lists.popitem(last=False)
        self._lists[key].update()
        return self._lists[key].rows


def _selected(rows: pa.Table, columns: list[str], where: pc.Expression | None) -> pa.Table:
    if where is None:
        return rows.select(columns)
    return ds.dataset(rows).to_table(columns=columns, filter=where, use_threads=False)
