"""The contenders as figures and a paper's tables present them: short names, order and numbers.

A contender's number chooses its colour and marker. It is its place among all that the directories
hold or plan, so that it is the same whichever of them a figure shows.
"""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from sweep.analysis.options import Columns, Order
from sweep.analysis.reading import filters, groups, imported_runs
from sweep.analysis.reading.study import Study
from sweep.errors import InputError
from sweep.inspection.sample_size import FEW_SETTINGS
from sweep.judge import naming
from sweep.judge.columns import CONTENDER, SETTING
from sweep.store import Results
from sweep.store.columns import conform, widen
from sweep.text import format_value, match, unknown

_HEADS = ["label", "algorithm"]
_HEAD = ".head"


class _Census(NamedTuple):
    """The contenders or the settings of the unfiltered study."""

    table: pd.DataFrame
    """A row for each."""
    shown: np.ndarray
    """The row of each contender that is shown."""


class Roster:
    """The contenders of a study.

    Args:
        study: The trials that are shown, before the best settings are selected.
        by: The columns that define a contender, as the user gave them.
        order: The contenders that come first.
        source: What the study was read from.
    """

    def __init__(
        self, study: Study, by: Columns = None, order: Order = None, source: object = None
    ) -> None:
        self._study, self._frame = study, source if isinstance(source, pd.DataFrame) else None
        apart = ["directory"] * ("directory" in study.algorithm_columns)
        by = filters.column_names(by)
        self._by = by if by and "config_id" not in by else [*_HEADS, *apart]
        self._firsts = groups.group(study.rows, [CONTENDER])[1]
        self._contenders: list[str] = self._firsts[CONTENDER].astype(str).tolist()
        split = len(_distinct(self._firsts, self._by)[1]) < len(self._firsts)
        self._are_settings = split or "config_id" in by
        self._census = cache(self._take_census)

        columns = [*_HEADS, *study.algorithm_columns] if self._are_settings else self._by
        names, self.shared = _short_names(self._firsts, columns, self._are_settings)
        self.names = dict(zip(self._contenders, names, strict=True))
        """The short name of each contender. `shared` is what all of them leave out."""
        self.first = [each for name in self._listed(order) for each in self.find(name)]
        """The contenders that the user put first."""
        self.order = list(dict.fromkeys([*self.first, *self._contenders]))

    def in_order(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows, with contenders that sort and group in this order."""
        return rows.assign(**{CONTENDER: rows[CONTENDER].cat.set_categories(self.order)})

    def find(self, name: str) -> list[str]:
        """The contender with this full or short name, or none if a filter has left it out."""
        if (found := self._lookup(str(name))) is None:
            raise InputError(unknown("contender", str(name), self._contenders))
        return found

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each contender's number. Those of settings follow those of the contenders."""
        contenders = self._census(False)
        numbers = contenders.shown
        if self._shows_settings:
            settings = self._census(True)
            owners = _distinct(settings.table, self._by)[0]
            several = np.bincount(owners)[owners] > 1
            offset = len(contenders.table) if len(contenders.table) > 1 else 0
            numbers = np.where(several, offset + several.cumsum() - 1, owners)[settings.shown]
        return dict(zip(self._contenders, numbers.tolist(), strict=True))

    @cached_property
    def _shows_settings(self) -> bool:
        """Also if a filter leaves one of the settings into which a lone contender is split."""
        return self._are_settings or (
            self._study.rows[SETTING].nunique() == 1
            and len(self._census(False).table) == 1
            and len(self._census(True).table) <= FEW_SETTINGS
        )

    def _listed(self, order: Order) -> Iterator[str]:
        """The names in `order`. Commas separate them, except within the name of a contender."""
        for text in map(str, [order] if isinstance(order, str) else order or ()):
            yield from filters.column_names(text) if self._lookup(text) is None else [text]

    def _lookup(self, name: str) -> list[str] | None:
        """An exact name goes before one that differs in case, spaces or hyphens."""
        tried = []
        for known in self._known_names():
            if name in known:
                return known[name]
            tried.append(known)
        return next((known[near] for known in tried if (near := match(name, known))), None)

    def _known_names(self) -> Iterator[dict[str, list[str]]]:
        """Names with the contenders that they stand for: here, and then in the unfiltered study."""
        yield {contender: [contender] for contender in self._contenders}
        yield {name: [contender] for contender, name in self.names.items()}
        for of_settings in (False, True):
            yield from self._unfiltered_names(of_settings)

    def _unfiltered_names(self, of_settings: bool) -> Iterator[dict[str, list[str]]]:
        table, shown = self._census(of_settings)
        same_kind = self._shows_settings if of_settings else not self._are_settings
        here = {row: [each] for row, each in zip(shown, self._contenders, strict=True) if same_kind}
        columns = self._columns(of_settings)
        if of_settings:
            heads = table["label"].astype("str").fillna(table["algorithm"])
            full = groups.names(table, heads, [name for name in columns if name != "label"])
        else:
            keyed, keys = _keyed(table, columns)
            full = groups.phrases(keyed[keys], bare=(_HEAD, "directory"))
        for names in (full, _short_names(table, columns, of_settings)[0]):
            yield {name: here.get(row, []) for row, name in enumerate(names)}

    def _columns(self, of_settings: bool) -> list[str]:
        if not of_settings:
            return self._by
        stored = [name for store in self._study.stores for name in store.algorithm_parameters]
        names = dict.fromkeys([*self._by, *_HEADS, *stored, *self._study.algorithm_columns])
        return [name for name in names if name in self._firsts]

    def _take_census(self, of_settings: bool) -> _Census:
        columns = self._columns(of_settings)
        read = list(dict.fromkeys([*columns, *_HEADS, "seed"]))
        everything = _stored_values(self._study.stores, read)
        if self._frame is not None:
            own = self._frame.reindex(columns=read).drop_duplicates()
            # A frame that the user has changed, and not only filtered, is a study of its own.
            if not set(groups.phrases(own)) <= set(groups.phrases(everything)):
                everything = own
        imported_runs.rename_namesakes(everything)
        shown = self._firsts[read]
        table, keys = _keyed(pd.concat([everything, shown], ignore_index=True), columns)
        codes, table = groups.group(table, [*keys, *["algorithm"] * of_settings])
        return _Census(table, codes[-len(shown) :])


def _keyed(table: pd.DataFrame, columns: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table with a label, or else an algorithm, as _HEAD; and the columns under that name."""
    heads = table.reindex(columns=[name for name in _HEADS if name in columns]).astype("str")
    heads = heads.reindex(columns=_HEADS).astype("str")
    keys = dict.fromkeys(_HEAD if name in _HEADS else name for name in columns)
    return table.assign(**{_HEAD: heads["label"].fillna(heads["algorithm"])}), list(keys)


def _distinct(table: pd.DataFrame, columns: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    return groups.group(*_keyed(table, columns))


def _short_names(
    table: pd.DataFrame, columns: Sequence[str], of_settings: bool
) -> tuple[list[str], str]:
    records = groups.records(table[list(dict.fromkeys(columns))])
    pairs = [(each.get("label") or "", each.get("algorithm") or "") for each in records]
    imported = imported_runs.is_imported(table)
    ours = {naming.paper_spelling(name) for name in table["algorithm"][~imported]}
    for row in np.flatnonzero(imported):  # The name is its author's, even if we have a namesake.
        head = pairs[row][0] or pairs[row][1]
        pairs[row] = head + imported_runs.SUFFIX * (head in ours), ""
    short = naming.short_heads(
        {name for label, name in pairs if not label}, {label for label, _ in pairs}
    )
    # The settings of one label can differ in their algorithm.
    hidden = ["label"] if of_settings else _HEADS
    names, shared = naming.short_names(
        [format_value(label or short[name]) for label, name in pairs],
        [{key: value for key, value in each.items() if key not in hidden} for each in records],
    )
    return [name or f"{', '.join(columns)} unset" for name in names], shared


def _stored_values(stores: Sequence[Results], columns: list[str]) -> pd.DataFrame:
    """The combinations of these columns among the finished, failed and planned trials."""
    tables = []
    for store in stores:
        stored = [name for name in store.schema().names if name in columns]
        for table in (store.read(stored), store.failures(), store.plan()):
            if table:
                present = [name for name in columns if name in table.column_names]
                table = table.select(present).group_by(present, use_threads=False).aggregate([])
                if "directory" in columns and len(stores) > 1:
                    table = table.append_column("directory", pa.repeat(store.location, len(table)))
                tables.append(table)
    if not tables:
        return pd.DataFrame(columns=columns)
    schema = widen(table.schema for table in tables)
    joined = pa.concat_tables(conform(table, schema) for table in tables)
    return joined.to_pandas().reindex(columns=columns)
