"""Groups of trials, as they are ordered and as they are shown."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from functions.engine.problem_options import INFEASIBLE
from sweep.analysis.reading.study import SIGN, VALUE
from sweep.analysis.reading.terms import FEASIBLE
from sweep.analysis.statistics.descriptive import describe


def standings(
    rows: pd.DataFrame, groups: ArrayLike, values: pd.Series | None = None
) -> pd.DataFrame:
    """`describe`, for ordering alone. Lower is better.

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


def shown(rows: pd.DataFrame, groups: ArrayLike) -> pd.DataFrame:
    """`describe`, in the user's own sign. `best` is then the highest of what is maximized."""
    table = describe(rows[VALUE], groups)
    if (rows[SIGN] < 0).any():
        sign = rows[SIGN].groupby(np.asarray(groups)).max()
        for name in ("mean", "median", "best", "worst"):
            table[name] = table[name] * sign + 0.0
    return table


def feasibility_rate(rows: pd.DataFrame, groups: ArrayLike) -> pd.Series | None:
    """Of all trials, failed ones too. None in a sweep with no constraints."""
    if rows[FEASIBLE].isna().all():
        return None
    return rows[FEASIBLE].fillna(0).groupby(np.asarray(groups)).mean()
