"""Statistics of groups of trials, adjusted for infeasible results and for maximization."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from functions.engine.problem_options import INFEASIBLE
from sweep.analysis.reading.derived_columns import FEASIBLE
from sweep.analysis.reading.study import SIGN, VALUE
from sweep.analysis.statistics.descriptive import describe


def ranking_statistics(
    rows: pd.DataFrame, groups: ArrayLike, values: pd.Series | None = None
) -> pd.DataFrame:
    """Statistics to sort the groups by, not to display. Lower is better.

    Of two groups whose mean or median is infeasible, the more often feasible comes first.
    """
    values = rows[VALUE] if values is None else values
    table = describe(values, groups)
    if (rows[FEASIBLE] == 0).any():
        rate = rows[FEASIBLE].where(values.notna()).groupby(np.asarray(groups)).mean()
        for name in ("mean", "median"):
            table[name] = table[name].mask(
                np.isposinf(table[name]) & (rate < 1), INFEASIBLE * (2 - rate)
            )
    return table


def display_statistics(rows: pd.DataFrame, groups: ArrayLike) -> pd.DataFrame:
    """Statistics with their original sign, so that `best` is the highest when maximizing."""
    table = describe(rows[VALUE], groups)
    if (rows[SIGN] < 0).any():
        sign = rows[SIGN].groupby(np.asarray(groups)).max()
        for name in ("mean", "median", "best", "worst"):
            table[name] = table[name] * sign + 0.0
    return table


def feasibility_rate(rows: pd.DataFrame, groups: ArrayLike) -> pd.Series | None:
    """The feasible fraction of all trials, failed ones included. None without constraints."""
    if rows[FEASIBLE].isna().all():
        return None
    return rows[FEASIBLE].fillna(0).groupby(np.asarray(groups)).mean()
