"""Ranks and mean ranks, from a table with a row for each problem and a column for each contender.

Its entries are the `order` of `order.standings`, and NaN where a contender has no trial.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sweep.judge.order import Floats, dense_ranks


def order_table(order: ArrayLike, problems: ArrayLike, contenders: ArrayLike) -> Floats:
    """Lay out groups in such a table, by the number of each one's problem and contender."""
    row, column = np.asarray(problems, np.intp), np.asarray(contenders, np.intp)
    table = np.full((row.max(initial=-1) + 1, column.max(initial=-1) + 1), np.nan)
    table[row, column] = order
    return table


def ranks(table: ArrayLike) -> Floats:
    """Rank the entries of each row from 1. Ties share the mean of their ranks, and NaN stays."""
    entries = np.asarray(table, float)
    row, column = np.nonzero(~np.isnan(entries))
    tie = dense_ranks(row, entries[row, column]).astype(np.intp)
    size = np.bincount(tie)
    ranked = np.full(entries.shape, np.nan)
    ranked[row, column] = (size.cumsum() - (size - 1) / 2)[tie] - row.searchsorted(row)
    return ranked


def mean_ranks(table: ArrayLike) -> Floats:
    """Each contender's mean rank over the problems that all of them ran; NaN if there is none."""
    entries = np.asarray(table, float)
    shared = entries[shared_problems(entries)]
    return ranks(shared).mean(axis=0) if len(shared) else np.full(entries.shape[1], np.nan)


def relative_ranks(table: ArrayLike) -> Floats:
    """Each contender's mean rank as a fraction of its rivals, over the problems that it ran.

    Where all ran every problem, this orders them as `mean_ranks` does.
    """
    ranked = ranks(table)
    ran = ~np.isnan(ranked)
    return np.nansum(ranked / (ran.sum(axis=1, keepdims=True) + 1), axis=0) / ran.sum(axis=0)


def shared_problems(table: Floats) -> NDArray[np.bool_]:
    """Which problems every contender ran."""
    return np.isnan(table).sum(axis=1) == 0


def complete_contenders(table: Floats) -> NDArray[np.bool_]:
    """Which contenders ran every problem."""
    return np.isnan(table).sum(axis=0) == 0


def is_undersampled(trials: ArrayLike, most: ArrayLike) -> NDArray[np.bool_]:
    """Whether a setting has too few trials to be named the best, beside a rival with `most`.

    With under half as many, its lead may be luck.
    """
    return 2 * np.asarray(trials) < np.asarray(most)
