"""Derives columns that say whether each trial was maximized, feasible or stopped early.

They come from optional result columns. In a sweep without those, a user's parameter may have the
same name.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sweep.analysis.reading.values import is_number
from sweep.store import Results

SENSE = ".sense"
"""-1 where the function is maximized, else 1."""
FEASIBLE = ".feasible"
"""1 or 0; NaN for a failure, and in a sweep with no constraints."""
STOPPED = ".stopped"
"""Whether `stop_error` ended the trial."""


def result_column(rows: pd.DataFrame, stores: Sequence[Results], name: str) -> pd.Series | None:
    """An optional column as numbers, with 0 for rows that were stored before it was added."""
    users = (name in (*s.function_parameters, *s.algorithm_parameters) for s in stores)
    return None if name not in rows or any(users) else rows[name].astype(float).fillna(0)


def senses(rows: pd.DataFrame, stores: Sequence[Results]) -> pd.Series:
    maximized = result_column(rows, stores, "maximized")
    return pd.Series(1.0, rows.index) if maximized is None else 1 - 2 * maximized


def add_derived_columns(rows: pd.DataFrame, stores: Sequence[Results], failed: pd.Series) -> None:
    violation = result_column(rows, stores, "violation")
    rows[FEASIBLE] = np.nan if violation is None else (violation == 0).astype(float).mask(failed)
    rows[SENSE] = senses(rows, stores)
    if failed.any() and (rows[SENSE] < 0).any():  # A failure's row does not say.
        rows[SENSE] = rows[SENSE].groupby(rows["config_id"]).transform("min")
    stops = "stop_error" in rows and is_number(rows["stop_error"])
    rows[STOPPED] = stops and rows["error"] <= rows["stop_error"].astype(float)


def infeasibility_and_exception_notes(
    rows: pd.DataFrame, stores: Sequence[Results]
) -> Iterator[str]:
    if infeasible := int((rows[FEASIBLE] == 0).sum()):
        yield (
            f"Trials that found no feasible point: {infeasible:,} of {len(rows):,}. Each counts as "
            "infinitely bad, and so does any mean that includes it. --where feasible=true leaves "
            "them out."
        )
    exceptions = result_column(rows, stores, "exceptions")
    if exceptions is not None and exceptions.any():
        yield (
            f"Exceptions that counted as the worst value: {exceptions.sum():,.0f}, "
            f"in {(exceptions > 0).sum():,} of {len(rows):,} trials."
        )
