"""Reading trials from a DataFrame, such as one that `sweep.load` gave and the user has changed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sweep.analysis.reading import groups, loading
from sweep.columns import OPTIONAL_COLUMNS, RESULT_COLUMNS
from sweep.errors import InputError
from sweep.grid.catalog.problem_options import FUNCTION_OPTIONS
from sweep.judge.columns import FAILED
from sweep.store import Results
from sweep.store.columns import MEASURES

_REQUIRED = (
    *("trial_id", "config_id", "algorithm", "function", "label", "function_label", "dimensions"),
    *("trial", "seed", "best_value", "error", "optimum", "evaluations"),
)


def origins(frame: pd.DataFrame) -> list[Results]:
    """The directories that a frame was loaded from."""
    try:
        return [Results(location) for location in frame.attrs.get("directories", [])]
    except InputError as error:
        raise InputError(
            f"{error} The frame's failures and curves are read from there; to do without them, "
            "call frame.attrs.clear()."
        ) from None


def guessed_parameters(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Guess the function and algorithm parameters of a frame not made by `sweep.load`."""
    from functions import FUNCTIONS

    _require_columns(frame, _REQUIRED)
    if frame["function"].str.contains(":", regex=False).any():
        raise InputError(
            "this frame does not say which columns are your objective's parameters: "
            "pass the directory, or a frame from sweep.load"
        )
    built_in = {p.name for function in FUNCTIONS.values() for p in function.parameters}
    built_in |= {key.name for key in FUNCTION_OPTIONS}
    others = [
        name
        for name in frame.columns
        if name not in (*RESULT_COLUMNS, *OPTIONAL_COLUMNS, "directory")
    ]
    parameters = [
        name
        for name in others
        if not holds_lists(frame[name]) and not groups.varying(frame, [name], frame["config_id"])
    ]
    return [n for n in parameters if n in built_in], [n for n in parameters if n not in built_in]


def rows_of(
    frame: pd.DataFrame, stores: Sequence[Results], parameters: Sequence[str]
) -> pd.DataFrame:
    """The frame's trials, with the failures of the same configurations from their directories."""
    _require_columns(frame, [*_REQUIRED, *parameters, *["directory"] * (len(stores) > 1)])
    if frame.empty:
        raise InputError("the frame has no rows")
    if frame.duplicated(["trial_id", *frame.columns.intersection(["directory"])]).any():
        raise InputError("the frame holds some trials twice; it needs one row per trial")
    rows = frame.assign(**{FAILED: False})
    rows = rows.sort_values(["config_id", "seed", "trial"], kind="stable", ignore_index=True)
    rows.attrs = {}
    if not any(len(store.failures()) for store in stores):
        return rows
    stored = loading.read_rows(stores, [], failures=True)
    failed = stored.loc[stored[FAILED], ["config_id", "trial_id", "seed", "trial", FAILED]]
    # From the frame and not the store, so that a failure gets the columns that the user added.
    own = [*failed.columns[1:], *MEASURES.names]
    shared = rows.drop_duplicates("config_id").drop(columns=own, errors="ignore")
    return pd.concat([rows, failed.merge(shared)], ignore_index=True)


def _require_columns(frame: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [name for name in columns if name not in frame]:
        raise InputError(
            f"the frame lacks {', '.join(missing)}; pass sweep.load(DIR) with all of its columns"
        )


def holds_lists(column: pd.Series) -> bool:
    return column.dtype == object and not column.dropna().head(1).map(np.isscalar).all()
