"""Evaluation budgets: notice unequal ones, and read the results at an equal one from the curves."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.options import Budget, StudyOptions
from sweep.analysis.reading.derived_columns import FEASIBLE, SENSE, STOPPED
from sweep.analysis.reading.list_columns import read_curves
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import (
    CONTENDER,
    PROBLEM,
    VALUE,
    Source,
    Study,
    open_study,
    values,
)
from sweep.errors import InputError

CURVE_METRICS = (None, "error", "best_value")
SAME_BUDGET = 1.01  # Whole iterations rarely end on the same count.


def read_study(source: Source, options: StudyOptions) -> Study:
    """The trials that the options select, with their values at the budget that they name."""
    study = open_study(source, options["where"], options["by"], options["metric"])
    return at_budget(study, options["budget"])


def at_budget(study: Study, budget: Budget) -> Study:
    """The study as it stood after `budget` evaluations; "equal" is each problem's shortest trial.

    The budget is rounded down to a point that all curves of a problem hold, so nothing is
    interpolated. A trial that ended sooner keeps its final value.
    """
    if budget is None:
        return study
    if study.metric not in CURVE_METRICS:
        raise InputError(f"a budget applies to error or best_value, not to {study.metric}")
    finished = study.rows[~study.rows[FAILED]]
    problem = finished[PROBLEM].cat.codes.to_numpy()
    spent = finished["evaluations"].to_numpy(dtype=np.int64)
    if budget == "equal":  # A trial that met its stop_error had no use for the rest of its budget.
        limit = _minimum_per_problem(np.where(finished[STOPPED], spent.max(), spent), problem)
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
    rows["error"] = rows[SENSE] * (rows["best_value"] - rows["optimum"]) + 0.0
    # A curve has no value before the first feasible point.
    early = finished.index[reached < spent]
    rows[FEASIBLE] = rows[FEASIBLE] * ~(rows.index.isin(early) & np.isinf(rows["best_value"]))
    rows[STOPPED] = rows[STOPPED] & ~rows.index.isin(early)
    rows[VALUE] = values(rows, study.metric)
    cut = study.with_rows(rows)
    if (shortened := reached[reached < spent]).size:
        span = _format_range(shortened.min(), shortened.max())
        cut.notes.append(f"Results are read from the curves at {span} evaluations.")
    return cut


def unequal_budgets(rows: pd.DataFrame) -> str | None:
    """A warning if the contenders on some problem made different numbers of evaluations.

    Trials that ended at their `stop_error` do not tell what they were allowed, and are left out.
    """
    finished = rows.loc[~(rows[FAILED] | rows[STOPPED]), [PROBLEM, CONTENDER, "evaluations"]]
    spent = finished.groupby([PROBLEM, CONTENDER], observed=True)["evaluations"].mean()
    per_problem = spent.astype(float).groupby(level=0, observed=True)
    ratios = per_problem.max() / per_problem.min()
    unequal = int((ratios > SAME_BUDGET).sum())
    if not unequal:
        return None
    problem = ratios.idxmax()
    there = spent.xs(problem)
    others = f" (and budgets differ on {unequal - 1} more)" if unequal > 1 else ""
    return (
        f"Unequal evaluation budgets: on {problem}{others}, {there.idxmax()} made "
        f"{there.max():,.0f} evaluations and {there.idxmin()} made {there.min():,.0f}. "
        "Use --budget equal to compare them at the same cost."
    )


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
