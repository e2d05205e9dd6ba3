"""Groups a DataFrame's rows in natural sort order, and names groups by what differs."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.reading.values import format_value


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
    differs = table[list(columns)].groupby(heads).transform("nunique", dropna=False) > 1
    details = phrases(table[list(columns)].astype(object).where(differs))
    return distinct(
        [
            f"{format_value(head)} ({detail})" if detail else format_value(head)
            for head, detail in zip(heads, details, strict=True)
        ]
    )


def phrases(table: pd.DataFrame, bare: Sequence[str] = ()) -> list[str]:
    """Each row as `a=1, b=2`, without its nulls. The columns in `bare` show their value alone."""
    return [
        ", ".join(
            format_value(value) if name in bare else f"{name}={format_value(value)}"
            for name, value in zip(table.columns, row, strict=True)
            if not pd.isna(value)
        )
        for row in table.astype(object).to_numpy().tolist()
    ]


def distinct(texts: Sequence[str]) -> list[str]:
    """The texts, with repeats numbered: a label can imitate a generated name."""
    taken: dict[str, None] = {}
    for text in texts:
        name, number = text, 1
        while name in taken:
            number += 1
            name = f"{text} #{number}"
        taken[name] = None
    return list(taken)


def _natural(texts: pd.Index) -> list[list[Any]]:
    pieces = (re.split("([0-9]+)", text) for text in texts.tolist())
    return [[int(piece) if odd % 2 else piece for odd, piece in enumerate(p)] for p in pieces]
