"""Prepares a DataFrame for display in the HTML report and the live page."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from sweep.analysis.output import tables

_MAX_ROWS = 4_000
_MAX_CELLS = 60_000
_MAIN_STATISTICS = ["mean", "std", "median"]


def layout(table: pd.DataFrame, parameters: Sequence[str] = ()) -> dict[str, Any]:
    """Names, cells as text, and which columns are numbers. A very long table is cut."""
    shown = table.head(min(_MAX_ROWS, _MAX_CELLS // max(table.shape[1], 1)))
    if set(_MAIN_STATISTICS) <= set(shown.columns):
        if "failures" in table and not table["failures"].any():
            shown = shown.drop(columns="failures")
        shown = shown[_in_order(list(shown.columns), parameters)]
    return {
        "names": list(shown.columns),
        "numeric": [tables.is_number(column) for _, column in shown.items()],
        "rows": list(zip(*(tables.cells(column) for _, column in shown.items()), strict=True)),
        "total": len(table),
    }


def _in_order(names: list[str], parameters: Sequence[str]) -> list[str]:
    """Order the columns: names, main statistics, parameters, and then the rest."""
    counts = min(names.index(name) for name in ("settings", "count", "mean") if name in names)
    subject = [name for name in names[:counts] if name not in parameters]
    return list(dict.fromkeys([*subject, *_MAIN_STATISTICS, *names[:counts], *names]))
