"""Reading trials as they stood after a number of evaluations, from their convergence curves."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.options import Budget, Columns, ValueOptions
from sweep.analysis.reading.list_columns import read_curves
from sweep.analysis.reading.problems import errors
from sweep.analysis.reading.study import Source, Study, open_study
from sweep.errors import InputError
from sweep.judge.columns import ALLOWED, FAILED, FEASIBLE, PROBLEM, STOPPED, VIOLATION
from sweep.judge.trials import RESULT_METRICS, add_scores
from sweep.store import Results


def read_study(
    source: Source | Results, options: ValueOptions, by: Columns = None, also: Columns = None
) -> Study:
    """The trials that the options select, judged with their tolerance and at their budget.

    `by` defines the contenders, and `also` names further columns that the caller needs.
    """
    where, metric, tolerance = options["where"], options["metric"], options["tolerance"]
    return at_budget(open_study(source, where, by, metric, tolerance, also), options["budget"])


def at_budget(study: Study, budget: Budget) -> Study:
    """The study as it stood after `budget` evaluations; "equal" is each problem's least budget.

    The budget is rounded down to a point that all curves of a problem hold, so nothing is
    interpolated. A trial that ended sooner keeps its final value.
    """
    if budget is None:
        return study
    if study.metric not in RESULT_METRICS:
        raise InputError(f"a budget applies to error or best_value, not to {study.metric}")
    finished = study.rows[~study.rows[FAILED]]
    problem = finished[PROBLEM].cat.codes.to_numpy()
    spent = finished["evaluations"].to_numpy(dtype=np.int64)
    if budget == "equal":
        limit = _minimum_per_problem(finished[ALLOWED].fillna(spent.max()).to_numpy(int), problem)
    else:
        limit = np.full_like(spent, _parse_budget(budget))
    best = finished["best_value"].to_numpy(dtype=float, copy=True)
    reached = spent.copy()
    while (over := np.flatnonzero(reached > limit)).size:
        for positions, at, value in read_curves(study.stores, finished.iloc[over]):
            trials, each = over[positions], np.arange(len(positions))
            last = ((at > 0) & (at <= limit[trials, None])).sum(axis=1) - 1
            if (last < 0).any():
                raise InputError(f"the curves start after {limit[trials].min()} evaluations")
            reached[trials], best[trials] = at[each, last], value[each, last]
        limit = _minimum_per_problem(np.where(spent > limit, reached, limit), problem)

    rows = study.rows.copy(deep=False)
    rows.loc[finished.index, "evaluations"] = reached
    rows.loc[finished.index, "best_value"] = best
    rows["error"] = errors(rows)
    # A curve has no value before the first feasible point.
    early = finished.index[reached < spent]
    rows[FEASIBLE] = rows[FEASIBLE] * ~(rows.index.isin(early) & np.isinf(rows["best_value"]))
    rows[STOPPED] = rows[STOPPED] & ~rows.index.isin(early)
    # Nor does it hold violations, so infeasible trials tie on a problem where any trial was cut.
    was_cut = rows[PROBLEM].isin(rows[PROBLEM][early].unique())
    rows[VIOLATION] = rows[VIOLATION].mask(was_cut, (rows[FEASIBLE] == 0).astype(float))
    rows.loc[finished.index, ALLOWED] = np.where(
        reached < spent, limit, np.minimum(finished[ALLOWED], limit)
    )
    add_scores(rows, study.metric, study.tolerance)
    cut = study.with_rows(rows)
    if (shortened := reached[reached < spent]).size:
        span = _format_range(shortened.min(), shortened.max())
        cut.notes.append(f"Results are read from the curves at {span} evaluations.")
    return cut


def _parse_budget(budget: int | str) -> int:
    try:
        number = float(budget)
    except ValueError:
        number = 0
    if not (1 <= number < 2**63 and number.is_integer()):
        raise InputError(f"the budget is 'equal' or a positive integer, not {budget!r}")
    return int(number)


def _minimum_per_problem(
    counts: NDArray[np.int64], problem: NDArray[np.integer]
) -> NDArray[np.int64]:
    return pd.Series(counts).groupby(problem).transform("min").to_numpy()


def _format_range(low: int, high: int) -> str:
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"
