"""`--where`: conditions on columns. They are parsed, and nothing in them is evaluated as code."""

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.options import Where
from sweep.analysis.reading.groups import is_number
from sweep.errors import InputError
from sweep.text import format_value, unknown

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_HEAD = re.compile(r"\s*(\w+)\s*(==|!=|<=|>=|=|<|>)")
_VALUE = re.compile(
    r"""\s*(?:"(?P<double>[^"]*)"|'(?P<single>[^']*)'|(?P<bare>[^\s,"'<>=][^,<>=]*?))"""
    r"\s*(?P<next>,|(?<=\s)and\s|\Z)"
)
_MAX_VALUES_SHOWN = 12


@dataclass(frozen=True)
class Filter:
    """One column against one or more values; None stands for null."""

    column: str
    relation: str
    values: tuple[object, ...]

    def __str__(self) -> str:
        values = ",".join("null" if value is None else format_value(value) for value in self.values)
        return f"{self.column}{self.relation}{values}"

    def holds(self, column: pd.Series) -> NDArray[np.bool_]:
        wanted = [self._typed(value, column) for value in self.values if value is not None]
        if self.relation in _ORDERINGS:
            if len(self.values) != 1 or not wanted or not is_number(column):
                raise InputError(f"filter {self}: {self.relation} compares numbers with one number")
            ordered = _ORDERINGS[self.relation](column, wanted[0])
            return ordered.to_numpy(dtype=bool, na_value=False)
        found = column.isin(wanted).to_numpy(dtype=bool, na_value=False)
        if None in self.values:
            found = found | column.isna().to_numpy()
        return ~found if self.relation == "!=" else found

    def _typed(self, value: Any, column: pd.Series) -> Any:
        if pd.api.types.is_bool_dtype(column):
            if str(value).lower() not in ("true", "false"):
                raise InputError(f"filter {self}: {self.column} is true or false")
            return str(value).lower() == "true"
        if not is_number(column):
            return str(value)
        # int first: a float would round a large seed.
        for kind in (int, float):
            try:
                return kind(str(value))
            except ValueError:
                continue
        raise InputError(f"filter {self}: {self.column} holds numbers, and {value!r} is not one")


def parse(where: Where) -> list[Filter]:
    """The conditions, all of which must hold."""
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [
            Filter(column, "=", tuple(value) if pd.api.types.is_list_like(value) else (value,))
            for column, value in where.items()
        ]
    texts = [where] if isinstance(where, str) else where
    return [condition for text in texts for condition in _conditions(text)]


def matching(rows: pd.DataFrame, conditions: Sequence[Filter]) -> pd.DataFrame:
    """The rows that meet every condition. It is an error if there is none."""
    keep = np.ones(len(rows), dtype=bool)
    for position, condition in enumerate(conditions):
        column = rows[condition.column]
        narrowed = keep & condition.holds(column)
        if not narrowed.any():
            earlier = " and ".join(map(str, conditions[:position]))
            among = f" among those with {earlier}" if earlier else ""
            raise InputError(f"no trial has {condition}{among}; {_contents(column[keep])}")
        keep = narrowed
    return rows if keep.all() else rows[keep].reset_index(drop=True)


def require(names: Iterable[str], known: Iterable[str], what: str = "column") -> None:
    """Raise InputError for the first unknown name, with the closest known one."""
    choices = list(known)
    for name in names:
        if name not in choices:
            raise InputError(unknown(what, str(name), map(str, choices)))


def column_names(names: str | Sequence[str] | None) -> list[str]:
    """Names given one by one, with commas between them, or both; each once."""
    texts = [names] if isinstance(names, str) else names or []
    found = (name.strip() for text in texts for name in text.split(","))
    return list(dict.fromkeys(name for name in found if name))


def _conditions(text: str) -> Iterable[Filter]:
    position, separator = 0, "and"
    while separator:
        head = _HEAD.match(text, position)
        if not head:
            raise _unreadable(text)
        position, separator = head.end(), ","
        values: list[object] = []
        while separator == ",":
            value = _VALUE.match(text, position)
            if not value:
                raise _unreadable(text)
            bare = value["bare"]
            values.append(
                None if bare == "null" else bare or value["double"] or value["single"] or ""
            )
            position, separator = value.end(), value["next"]
        yield Filter(head[1], head[2].replace("==", "="), tuple(values))


def _unreadable(text: str) -> InputError:
    return InputError(
        f"cannot read the filter {text!r}. Write a column, one of = != < <= > >=, and a value, "
        "as in 'dimensions>=30'. Commas give alternatives ('function=ackley,sphere'), 'and' joins "
        "conditions, and a value that holds any of these signs goes in quotes."
    )


def _contents(column: pd.Series) -> str:
    values = sorted(column.dropna().drop_duplicates().tolist())
    if not values:
        return f"{column.name} is always null there"
    if len(values) > _MAX_VALUES_SHOWN and is_number(column):
        return f"{column.name} runs from {format_value(values[0])} to {format_value(values[-1])}"
    shown = ", ".join(map(format_value, values[:_MAX_VALUES_SHOWN]))
    return f"{column.name} holds {shown}{', ...' if len(values) > _MAX_VALUES_SHOWN else ''}"
