"""Keeping up with a directory by reading only the files that have changed."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sweep.store.columns import result_schema
from sweep.store.errors import reading_from
from sweep.store.parts.deduplication import Hashes, Mask, SeenRows, hashes
from sweep.store.parts.reader import PartReader, wanted_rows, with_relisting

_STATE = ("trial_id", "finished_at", "revision", "label", "function_label")
"""A row that is run again or edited differs in one of these."""


class Delta(NamedTuple):
    """The result of one poll."""

    rows: pa.Table
    """The trials that no poll has given since the last that was `afresh`, each once."""
    afresh: bool
    """Whether to forget all earlier rows, since some were removed or edited or the columns have
    changed. `rows` is then the whole table, as it is on the first poll."""


class _FileState(NamedTuple):
    version: Hashable
    states: Hashes


class PartPoller:
    """Returns the rows that are new since its last poll. A poll that raises can be repeated.

    Columns that the directory lacks are left out.
    """

    def __init__(
        self, parts: PartReader, columns: Sequence[str] | None, where: pc.Expression | None
    ) -> None:
        self._parts = parts
        self._columns = columns
        self._where = where
        self._schema: pa.Schema | None = None
        self._files: dict[str, _FileState] = {}
        self._seen = SeenRows()

    def poll(self) -> Delta:
        with reading_from(self._parts.folder):
            return with_relisting(self._poll)

    def _poll(self) -> Delta:
        listing, schema = self._parts.survey()
        schema = schema or result_schema([], [])
        columns = schema.names if self._columns is None else self._columns
        columns = [name for name in dict.fromkeys(columns) if name in schema.names]

        def read(name: str) -> pa.Table:
            return self._parts.select(name, schema, [*columns, *_STATE], self._where)

        files = {n: f for n, f in self._files.items() if n in listing and listing[n] == f.version}
        pieces, changed = {}, {}
        for name in reversed([name for name in listing if name not in files]):
            rows = read(name)
            changed[name] = _FileState(listing[name], hashes(rows, _STATE)[0])
            pieces[name] = self._piece(rows, columns)
        before = _states([file for name, file in self._files.items() if name not in files])
        afresh = (
            self._schema is None
            or schema != self._schema
            or not np.isin(before, _states(list(changed.values()))).all()
        )
        if afresh:
            pieces |= {name: self._piece(read(name), columns) for name in files}
            self._seen = SeenRows()
        self._schema, self._files = schema, files | changed
        new = []
        for name in reversed([name for name in listing if name in pieces]):
            keys, wanted, rows = pieces.pop(name)
            new.append(rows.filter(self._seen.add(keys, self._parts.key)[wanted]))
        return Delta(pa.concat_tables(new[::-1] or [schema.empty_table().select(columns)]), afresh)

    def _piece(self, rows: pa.Table, columns: list[str]) -> tuple[pa.Table, Mask, pa.Table]:
        """The keys of all of a file's rows, the mask of the wanted rows, and those rows."""
        mask = wanted_rows(rows)
        return rows.select(self._parts.key), mask, rows.select(columns).filter(mask)


def _states(files: list[_FileState]) -> Hashes:
    return np.concatenate([np.empty(0, np.uint64), *(file.states for file in files)])
