"""Applying the order of trials to a DataFrame of stored rows, with the columns of `columns`."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sweep.errors import InputError
from sweep.judge import order, ranks
from sweep.judge.columns import (
    CONTENDER,
    FAILED,
    PROBLEM,
    SENSE,
    SIGN,
    TIED_ERROR,
    VALUE,
    VIOLATION,
)
from sweep.judge.order import Floats, Integers, Scores, Standings, Statistic

RESULT_METRICS = (None, "error", "best_value")
"""The metrics that measure a trial's result. None is the error, or without one the best value."""


def check_tolerance(tolerance: float, metric: str | None = None) -> None:
    if not 0 <= tolerance < np.inf:
        raise InputError(f"the tolerance must be zero or more, not {tolerance}")
    if tolerance and metric not in (None, "error"):
        raise InputError(f"a tolerance applies to errors, not to {metric}")


def judged_errors(rows: pd.DataFrame, tolerance: float) -> Floats:
    """Each trial's error, which is 0 if it is solved, and NaN if the optimum is unknown."""
    return order.zero_solved(rows["error"], tolerance, rows[TIED_ERROR].to_numpy())


def add_scores(rows: pd.DataFrame, metric: str | None, tolerance: float) -> None:
    """Set VALUE and SIGN, and bring VIOLATION into the form of `order.Scores`."""
    failed, unknown = rows[FAILED].to_numpy(), rows["optimum"].isna().to_numpy()
    in_errors = ~unknown if metric is None else np.full(len(rows), metric == "error")
    if metric in RESULT_METRICS:
        missing = in_errors & unknown
        errors = judged_errors(rows, tolerance)
        best = np.where(errors == 0, rows["optimum"], rows["best_value"])
        sign = np.where(in_errors, 1.0, rows[SENSE])
        values = np.where(rows[VIOLATION] > 0, np.inf, np.where(in_errors, errors, sign * best))
    else:
        values, sign = rows[metric].to_numpy(float, na_value=np.nan), np.ones(len(rows))
        missing = np.isnan(values)
    if (missing & ~failed).any():
        raise InputError(f"some of these trials have no {metric}; use another metric")
    rows[SIGN] = sign
    rows[VALUE], rows[VIOLATION] = order.scores(values, rows[VIOLATION], failed)


def scores_of(rows: pd.DataFrame) -> Scores:
    return Scores(rows[VALUE].to_numpy(float), rows[VIOLATION].to_numpy(float))


def standings_of(
    rows: pd.DataFrame, groups: ArrayLike, statistic: Statistic, size: int = 0
) -> Standings:
    """Order groups of rows, numbered from 0. Only groups on one problem can be compared."""
    return order.standings(scores_of(rows), groups, statistic, size)


def best_first(rows: pd.DataFrame, groups: ArrayLike, statistic: Statistic, size: int) -> Floats:
    """An order of `size` groups for naming a single best, in which few groups tie.

    A tie goes to the better mean and then, as among solved trials, to fewer evaluations.
    """
    spent = rows["evaluations"].astype(float).groupby(np.asarray(groups)).mean()
    keys = [standings_of(rows, groups, s, size).order for s in dict.fromkeys([statistic, "mean"])]
    return order.dense_ranks(*np.nan_to_num([*keys, spent.reindex(range(size))], nan=np.inf))


def contender_table(
    rows: pd.DataFrame, statistic: Statistic, contenders: ArrayLike | None = None
) -> tuple[Floats, list[str]]:
    """The table of orders that `ranks` takes, and the contender of each of its columns."""
    problem, _ = _codes(rows[PROBLEM])
    contender, names = _codes(
        rows[CONTENDER] if contenders is None else pd.Series(np.asarray(contenders))
    )
    cell, cells = pd.factorize(problem * len(names) + contender)
    found = standings_of(rows, cell, statistic).order
    return ranks.order_table(found, *np.divmod(cells, len(names))), names


def _codes(names: pd.Series) -> tuple[Integers, list[str]]:
    codes, distinct = pd.factorize(names, sort=True)
    return codes, list(distinct)
