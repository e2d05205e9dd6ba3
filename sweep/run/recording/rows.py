"""Building Arrow rows from a grid's configurations and the workers' reports."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from cluster import Report
from sweep.grid import Configuration, Grid, trial_id
from sweep.run.worker import SCALARS, PackedResults, RaggedArray, now, recorded_lists
from sweep.store.columns import IDENTITY, ORIGIN, failure_schema, result_schema

_TYPES = {int: pa.int64(), float: pa.float64(), bool: pa.bool_(), str: pa.string()}
_ATTRIBUTES = (
    *(field for field in IDENTITY if field.name not in ("trial_id", "trial")),
    ORIGIN.field("revision"),
)
_LONGEST_TEXT = 20_000


class RowBuilder:
    """Turns reports into rows of the results table and of the failures table."""

    def __init__(self, grid: Grid) -> None:
        self.configurations = list(grid.configurations())
        kinds = {**grid.algorithm_columns, **grid.function_columns}
        parameters = [pa.field(name, _TYPES[kind]) for name, kind in kinds.items()]
        self.result_schema = result_schema(
            parameters, recorded_lists(grid.record), grid.optional_columns
        )
        self.failure_schema = failure_schema(parameters)
        self.shared = _shared_columns(self.configurations, parameters)
        """The columns that all trials of a configuration share, a row for each configuration."""

    def results(self, reports: Sequence[Report]) -> pa.Table:
        """Rows for reports that each hold at least one result."""
        batches: list[PackedResults] = [report.value for report in reports]
        scalars = np.frombuffer(b"".join(batch.scalars for batch in batches), SCALARS)
        sizes = [len(batch.trial_ids) for batch in batches]
        hosts = pa.array([report.host for report in reports])
        columns = {
            **{n: scalars[n] for n in ("violation", "maximized", "exceptions")},
            "feasible": scalars["violation"] == 0,
            **self._shared_by(scalars["configuration"]),
            **{n: scalars[n] for n in ("trial", "best_value", "evaluations", "seconds")},
            **{n: pa.array(scalars[n], mask=~scalars["has_optimum"]) for n in ("error", "optimum")},
            **{n: _list_array([batch.lists[n] for batch in batches]) for n in batches[0].lists},
            "trial_id": [name for batch in batches for name in batch.trial_ids],
            "host": hosts.take(np.repeat(np.arange(len(batches)), sizes)),
            "finished_at": scalars["finished_at"],
        }
        return pa.table(columns, schema=self.result_schema)

    def failures(self, reports: Sequence[Report]) -> pa.Table:
        failures = [failure for report in reports for failure in report.failures]
        indices, trials, _ = zip(*(failure.item for failure in failures), strict=True)
        configurations = [self.configurations[index] for index in indices]
        columns = {
            **self._shared_by(np.array(indices)),
            "trial_id": list(map(trial_id, configurations, trials)),
            "trial": trials,
            "failure_kind": [failure.kind for failure in failures],
            "failure_message": [_storable(failure.message) for failure in failures],
            "failure_traceback": [_storable(failure.details) for failure in failures],
            "host": [report.host for report in reports for _ in report.failures],
            "finished_at": [now()] * len(failures),
        }
        return pa.table(columns, schema=self.failure_schema)

    def _shared_by(self, configurations: np.ndarray) -> dict[str, pa.ChunkedArray]:
        rows = self.shared.take(configurations)
        return dict(zip(rows.column_names, rows.columns, strict=True))


def _shared_columns(configurations: list[Configuration], parameters: list[pa.Field]) -> pa.Table:
    columns = {
        field.name: pa.array([getattr(each, field.name) for each in configurations], field.type)
        for field in _ATTRIBUTES
    }
    chunks: dict[str, list[pa.Array]] = {field.name: [] for field in parameters}
    for start in range(0, len(configurations), 10_000):
        values = [each.parameters for each in configurations[start : start + 10_000]]
        for field in parameters:
            column: list[Any] = [each.get(field.name) for each in values]
            if convert := {pa.string(): _text, pa.float64(): float}.get(field.type):
                column = [None if value is None else convert(value) for value in column]
            chunks[field.name].append(pa.array(column, field.type))
    return pa.table(columns | {name: pa.concat_arrays(arrays) for name, arrays in chunks.items()})


def _text(value: object) -> str:
    """A value in a column of mixed types, spelled as Arrow spells it when it widens a column."""
    return value if isinstance(value, str) else pa.scalar(value).cast(pa.string()).as_py()


def _list_array(pieces: list[RaggedArray]) -> pa.ListArray:
    lengths = np.concatenate([[0], *(piece.lengths for piece in pieces)])
    values = np.concatenate([piece.values for piece in pieces])
    return pa.ListArray.from_arrays(np.cumsum(lengths, dtype=np.int32), values)


def _storable(text: str) -> str:
    """Truncate an exception's text, and escape what UTF-8 cannot encode."""
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT // 2]}\n[...]\n{text[-_LONGEST_TEXT // 2 :]}"
    return text.encode(errors="backslashreplace").decode()
