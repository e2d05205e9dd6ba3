"""The statistics of groups of trials that tables show. The judge, not these, orders the groups."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sweep.analysis.statistics.descriptive import describe
from sweep.judge.columns import FEASIBLE, SIGN, VALUE


def display_statistics(rows: pd.DataFrame, groups: ArrayLike) -> pd.DataFrame:
    """Statistics with their original sign, so that `best` is the highest when maximizing.

    A group that pools minimized with maximized values has no best or worst.
    """
    table = describe(rows[VALUE] * rows[SIGN] + 0.0, groups)
    if (rows[SIGN] < 0).any():
        signs = rows[SIGN].groupby(np.asarray(groups))
        negated, mixed = signs.max() < 0, signs.nunique() > 1
        best, worst = table["best"].mask(mixed), table["worst"].mask(mixed)
        table["best"], table["worst"] = best.mask(negated, worst), worst.mask(negated, best)
    return table


def mean_evaluations(rows: pd.DataFrame, groups: ArrayLike) -> pd.Series:
    spent = rows["evaluations"].astype(float).groupby(np.asarray(groups)).mean().round()
    return spent.astype("Int64" if spent.hasnans else "int64")


def feasibility_rate(rows: pd.DataFrame, groups: ArrayLike) -> pd.Series | None:
    """The feasible fraction of all trials, failed ones included. None without constraints."""
    if rows[FEASIBLE].isna().all():
        return None
    return rows[FEASIBLE].fillna(0).groupby(np.asarray(groups)).mean()
