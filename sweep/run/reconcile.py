"""Comparing a directory with a grid: which trials are done, and which rows are out of date."""

from collections import Counter
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from algorithms.settings import LIMITS
from sweep.compat import ioh_rows, narrow_revisions
from sweep.errors import InputError
from sweep.grid import Grid
from sweep.grid.model import OPTIONAL_COLUMNS
from sweep.run.options import OnChange
from sweep.run.progress.display import notify
from sweep.run.recording.rows import RowBuilder
from sweep.run.recording.stored_code import (
    STORED_CODE_HINT,
    differences,
    has_code_for,
    has_code_zip,
)
from sweep.store.manifest import Manifest
from sweep.store.writer import SUPERSEDED, Store

_LABELS = ("label", "function_label")


def reconcile(
    store: Store, grid: Grid, builder: RowBuilder, on_change: OnChange
) -> NDArray[np.bool_]:
    """Make the store ready for this grid's rows. Returns done[trial, configuration]."""
    scan = _StoredRowScan(grid, builder.shared, rerun=on_change == "rerun")
    for rows in store.rows.scan():
        _check_columns(store, grid, rows.column_names)
        scan.add_results(rows)
    for rows in store.failures.scan():
        scan.note_labels(rows)

    kept = store.manifest.kept_revisions
    kept[:] = [[*each[:2], *(ioh_rows.equivalent(each[1], r) for r in each[2:])] for each in kept]
    undecided = {change: n for change, n in scan.changes.items() if list(change) not in kept}
    if on_change == "stop":
        accepted = [earlier[:3] for earlier in kept]
        has_code = partial(has_code_zip, store.folder)
        former = {code.revision: code.format_1_revision for code in grid.codes}
        legacy = [
            change
            for change in undecided
            if [*change[:3]] not in accepted
            and narrow_revisions.is_narrow_revision(*change[2:], has_code, former)
        ]
        if conflicts := {change: n for change, n in undecided.items() if change not in legacy}:
            raise InputError(_conflict(store, grid, conflicts))
        if legacy:
            notify(narrow_revisions.NOTICE)
            kept += map(list, legacy)
    if on_change == "keep":
        kept += map(list, undecided)
    for known, names in (
        (store.manifest.algorithm_parameters, grid.algorithm_columns),
        (store.manifest.function_parameters, grid.function_columns),
    ):
        known += [name for name in names if name not in known]

    users = (pairing.algorithm for pairing in grid.pairings if pairing.algorithm.is_users)
    taken = {(each.name, key.name) for each in users for key in LIMITS if key.name in each.own}
    store.manifest.absorb(Manifest(user_arguments=sorted(map(list, taken))))

    def update(rows: pa.Table) -> pa.Table:
        if on_change == "rerun" and (stale := scan.stale(rows)).any():
            store.keep_superseded(rows.filter(stale))
            rows = rows.filter(~stale)
        return scan.relabelled(rows)

    superseding = on_change == "rerun" and bool(scan.changes)
    store.rows.reshape(builder.result_schema, update if superseding or scan.new_labels else None)
    store.failures.reshape(builder.failure_schema, scan.relabelled if scan.new_labels else None)
    if store.rows.is_empty():
        store.rows.append(builder.result_schema.empty_table())
    store.manifest.save(store.folder)
    return scan.done


def _check_columns(store: Store, grid: Grid, columns: list[str]) -> None:
    """A column cannot be a user's parameter in some rows, and a result column in others."""
    stored = {*store.manifest.algorithm_parameters, *store.manifest.function_parameters}
    results = OPTIONAL_COLUMNS.keys() & set(columns) - stored
    given = {*grid.algorithm_columns, *grid.function_columns}
    for name in sorted((given & results) | (stored & {*grid.optional_columns})):
        raise InputError(
            f"In {store.folder.location}, the column {name} would be a parameter of yours in some "
            "rows, and a result in others. Rename the parameter, or choose another --out."
        )


class _StoredRowScan:
    """Accumulates, over the stored rows, which trials are done and what has changed since."""

    def __init__(self, grid: Grid, shared: pa.Table, rerun: bool) -> None:
        self._grid = grid
        self._shared = shared.select(["config_id", "revision", *_LABELS])
        self._rerun = rerun
        self.done = np.zeros((grid.trials, len(shared)), np.bool_)
        self.changes: Counter[tuple[str, str, str, str]] = Counter()
        """Rows by algorithm, function, stored revision and present revision, where those differ."""
        self.new_labels = False

    def add_results(self, rows: pa.Table) -> None:
        self.note_labels(rows)
        index = self._index(rows)
        stale = self.stale(rows)
        if stale.any():
            old = rows.select(["algorithm", "function"])
            old = old.append_column("revision", ioh_rows.equivalent_revisions(rows)).filter(stale)
            new = self._shared["revision"].take(index.filter(stale))
            columns = [column.to_pylist() for column in (*old.columns, new)]
            self.changes.update(zip(*columns, strict=True))
        configuration, trial = index.fill_null(-1).to_numpy(), rows["trial"].to_numpy()
        counts = (configuration >= 0) & (trial < self._grid.trials)
        counts &= rows["seed"].to_numpy() == self._grid.seed
        if self._rerun:
            counts &= ~stale
        self.done[trial[counts], configuration[counts]] = True

    def note_labels(self, rows: pa.Table) -> None:
        self.new_labels = self.new_labels or self.relabelled(rows) is not rows

    def stale(self, rows: pa.Table) -> NDArray[np.bool_]:
        present = self._shared["revision"].take(self._index(rows))
        stored = ioh_rows.equivalent_revisions(rows)
        return pc.not_equal(stored, present).fill_null(False).to_numpy()

    def relabelled(self, rows: pa.Table) -> pa.Table:
        """The rows under the grid's labels; the very same table if they already are."""
        index = self._index(rows)
        for name in _LABELS:
            labels = pc.if_else(index.is_valid(), self._shared[name].take(index), rows[name])
            if not labels.equals(rows[name]):
                rows = rows.set_column(rows.schema.get_field_index(name), name, labels)
        return rows

    def _index(self, rows: pa.Table) -> pa.ChunkedArray:
        """Each row's configuration as a position in the grid; null if it is not in the grid."""
        return pc.index_in(rows["config_id"], value_set=self._shared["config_id"])


def _conflict(store: Store, grid: Grid, changes: dict[tuple[str, str, str, str], int]) -> str:
    location = store.folder.location
    lines = [
        f"  {algorithm} on {function}: {count:,} stored at revision {old}, now {new}"
        for (algorithm, function, old, new), count in changes.items()
    ]
    if len(lines) > 6:
        lines[5:] = [f"  and {len(lines) - 5} more"]
    if names := differences(store.folder, grid, (change[2:] for change in changes)):
        lines.append(f"What differs: {', '.join(names[:6])}{', and more' * bool(names[6:])}")
    stored = any(has_code_for(store.folder, old) for old in {change[2] for change in changes})
    return "\n".join(
        [
            f"The code has changed since trials in {location} were run:",
            *lines,
            *ioh_rows.reasons((function, old) for _, function, old, _ in changes),
            "Choose one:",
            f"  --on-change rerun   run them again; the old rows move to {SUPERSEDED}/",
            "  --on-change keep    keep them, and add new trials beside them",
            *[f"Or go on as before: resume {STORED_CODE_HINT}"] * stored,
        ]
    )
