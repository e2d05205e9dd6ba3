"""Reads list-valued columns, such as convergence curves, for given trials, one file at a time."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sweep.analysis.reading.derived_columns import senses
from sweep.errors import InputError
from sweep.store import Results

_CURVE = ["curve_evaluations", "curve_values"]

Curves = tuple[NDArray[np.intp], NDArray[np.int64], NDArray[np.float64]]
"""Row positions, then evaluation counts and best values: a row per trial, padded with 0 and NaN."""


class NoCurvesError(InputError):
    """The analysis needs convergence curves, and some trials did not record them."""

    def __init__(self) -> None:
        super().__init__(
            "this needs convergence curves, and some of these trials have none "
            "(their grid had `curve = false` under [record])"
        )


def read_lists(
    stores: Sequence[Results], rows: pd.DataFrame, columns: Sequence[str]
) -> Iterator[tuple[NDArray[np.intp], pa.Table]]:
    """Tables of `columns`, each with the positions in `rows` that it belongs to."""
    if not stores and set(columns) <= set(rows.columns):
        yield np.arange(len(rows)), pa.Table.from_pandas(rows[list(columns)])
    for store in stores:
        own = np.arange(len(rows))
        if len(stores) > 1:
            own = own[rows["directory"] == store.location]
        if not own.size or not set(columns) <= set(store.schema().names):
            continue
        index = pd.Index(rows["trial_id"].iloc[own], dtype=object)
        wanted = pc.field("config_id").isin(rows["config_id"].iloc[own].unique().tolist())
        for part in store.parts(["trial_id", *columns], wanted):
            found = index.get_indexer(pd.Index(part["trial_id"].to_numpy(), dtype=object))
            if (found >= 0).any():
                yield own[found[found >= 0]], part.filter(found >= 0)


def read_curves(stores: Sequence[Results], rows: pd.DataFrame) -> Iterator[Curves]:
    """The curve of every row, in pieces. It is an error if one has none."""
    given = 0
    for positions, part in read_lists(stores, rows, _CURVE):
        counts, values = (part[name].combine_chunks() for name in _CURVE)
        if counts.null_count:
            raise NoCurvesError
        lengths = pc.list_value_length(counts).to_numpy()
        filled = np.arange(lengths.max(initial=1)) < lengths[:, None]
        at, best = np.zeros(filled.shape, dtype=np.int64), np.full(filled.shape, np.nan)
        at[filled] = counts.flatten().to_numpy(zero_copy_only=False)
        best[filled] = values.flatten().to_numpy(zero_copy_only=False)
        given += len(positions)
        yield positions, at, best
    if given < len(rows):
        raise NoCurvesError


def long_form(stores: Sequence[Results], rows: pd.DataFrame) -> pd.DataFrame:
    """A row per curve point, with `evaluations`, `best_value` and `error` as they stood there."""
    pieces = [
        (np.repeat(positions, (at > 0).sum(axis=1)), at[at > 0], best[at > 0])
        for positions, at, best in read_curves(stores, rows)
    ]
    owners, counts, values = map(np.concatenate, zip(*pieces, strict=True))
    order = np.argsort(owners, kind="stable")
    # Text becomes categories, as each trial's row is repeated some fifty times.
    texts = {name: "category" for name, kind in rows.dtypes.items() if kind == "str"}
    long = rows.astype(texts).iloc[owners[order]].reset_index(drop=True)
    long["evaluations"], long["best_value"] = counts[order], values[order]
    long["error"] = senses(long, stores) * (long["best_value"] - long["optimum"]) + 0.0
    return long
