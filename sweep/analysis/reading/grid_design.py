"""What launches recorded of their grids' design: conditional parameters, and ablations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from sweep.grid.model import Ablation, ConditionalParameter, Value
from sweep.store import Results
from sweep.store.launches import newest_first


def conditional_parameters(stores: Sequence[Results]) -> list[ConditionalParameter]:
    return [ConditionalParameter(*each) for each in _recorded(stores, "conditions")]


def ablations(stores: Sequence[Results]) -> list[Ablation]:
    return [Ablation(*each) for each in _recorded(stores, "ablations")]


def applies(rows: pd.DataFrame, name: str, conditions: Sequence[ConditionalParameter]) -> pd.Series:
    """False in the rows where this parameter is null because its condition does not hold."""
    own = [each for each in conditions if each.name == name]
    found = rows[name].notna() | ~rows["algorithm"].isin([each.algorithm for each in own])
    for each in own:
        for requirements in each.alternatives:
            met = rows["algorithm"] == each.algorithm
            for other, values in requirements:
                met &= rows[other].isin(values) if other in rows else False
            found |= met
    return found.astype(bool)


def has_values(rows: pd.DataFrame, values: Mapping[str, Value]) -> pd.Series:
    """The rows that have all these values. None matches a null, or a column that is not there."""
    found = pd.Series(True, rows.index)
    for name, value in values.items():
        column = rows[name] if name in rows else pd.Series(None, rows.index)
        found &= column.isna() if value is None else column.isin([value])
    return found


def _recorded(stores: Sequence[Results], key: str) -> Iterator[Any]:
    """Each distinct entry of all launches, from the first launch on."""
    records = (record for store in stores for record in [*newest_first(store.folder)][::-1])
    yield from {repr(each): each for record in records for each in record.get(key, ())}.values()
