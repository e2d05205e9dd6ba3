"""Groups a DataFrame's rows in natural sort order, and names groups by what differs."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.judge import naming


def group(table: pd.DataFrame, columns: Sequence[str]) -> tuple[NDArray[np.intp], pd.DataFrame]:
    """Each row's group number, and each group's first row. Nulls sort first, f2 before f10."""
    codes = np.zeros(len(table), dtype=np.intp)
    for name in columns:
        found, values = pd.factorize(table[name])
        if pd.api.types.is_string_dtype(values) and name != "config_id":
            order = np.array(sorted(range(len(values)), key=_natural(values).__getitem__), int)
        else:
            order = values.argsort()
        rank = np.append(np.argsort(order) + 1, 0)  # factorize gives a null the code -1
        codes = pd.factorize(codes * len(rank) + rank[found], sort=True)[0]
    firsts = np.flatnonzero(~pd.Series(codes).duplicated())
    return codes, table.iloc[firsts[np.argsort(codes[firsts])]].reset_index(drop=True)


def varying(table: pd.DataFrame, columns: Sequence[str], within: pd.Series) -> list[str]:
    """The columns that take several values inside some group of `within`."""
    counts = table[list(columns)].groupby(within).nunique(dropna=False)
    return [name for name in columns if counts[name].max() > 1]


def names(table: pd.DataFrame, heads: pd.Series, columns: Sequence[str]) -> list[str]:
    """A unique name for each row: its `heads` entry, and the columns that vary under it."""
    return naming.setting_names(heads.tolist(), records(table[list(columns)]))


def phrases(table: pd.DataFrame, bare: Sequence[str] = ()) -> list[str]:
    """Each row as `a=1, b=2`, without its nulls. The columns in `bare` show their value alone."""
    return [naming.phrase(row, bare) for row in records(table)]


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row as a dict of Python's own values, with None for null."""
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return [dict(zip(table.columns, row, strict=True)) for row in cells]


def is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)


def _natural(texts: pd.Index) -> list[list[Any]]:
    pieces = (re.split("([0-9]+)", text) for text in texts.tolist())
    return [[int(piece) if odd % 2 else piece for odd, piece in enumerate(p)] for p in pieces]
