"""`sweep.summary`: descriptive statistics by configuration, by any columns, or of the best."""

import math
from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from sweep.analysis.options import SummaryOptions
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.budgets import at_budget, unequal_budgets
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import (
    CONTENDER,
    PROBLEM,
    SETTING,
    Source,
    Study,
    open_study,
    warn,
)
from sweep.analysis.statistics.group_statistics import display_statistics, feasibility_rate
from sweep.analysis.statistics.overall import overall_table
from sweep.analysis.statistics.runtime import expected_running_time
from sweep.analysis.statistics.selection import CANDIDATES, Selection, select_best
from sweep.errors import InputError
from sweep.options import takes_options


@takes_options
def summary(
    source: Source, *, best: bool = False, overall: bool = False, **options: Unpack[SummaryOptions]
) -> pd.DataFrame:
    """Count, failures, mean, std, median, best, worst and success rate of each group of trials.

    If the trials recorded targets, there is also `ert`, the expected running time to `target`.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        best: Keep only each contender's best setting on each function.
        overall: Give each setting's mean rank over the functions instead, the best first.
    """
    by, select = options["by"], options["select"]
    holdout, target = options["holdout"], options["target"]
    if best and overall:
        raise InputError("give --best or --overall, not both")
    if not best and (holdout or (select != "mean" and not overall)):
        raise InputError("--holdout and --select say how the best setting is chosen: add --best")
    study = open_study(source, options["where"], by if best else None, options["metric"], by)
    study = at_budget(study, options["budget"])
    if overall:
        table, notes = overall_table(study, select, by)
        unequal = unequal_budgets(study.rows.assign(**{CONTENDER: study.rows[SETTING]}))
        warn([*study.notes, *notes, *filter(None, [unequal])])
        return table
    if best:
        selection = select_best(study, select, holdout)
        table, study = best_table(selection, target, by), selection.study
        caveats = [unequal_budgets(selection.study.rows), selection.selection_bias_warning]
    else:
        table = grouped_table(study, by, target)
        caveats = []
    if (table["count"] == 1).any():
        caveats.append("A single trial has no standard deviation, so std is empty there.")
    warn([*study.notes, *filter(None, caveats)])
    return table


def grouped_table(study: Study, by: str | Sequence[str] | None, target: float) -> pd.DataFrame:
    keys = filters.column_names(by)
    if not keys or "config_id" in keys:
        keys = list(dict.fromkeys([*study.function_columns, *study.algorithm_columns, *keys]))
    codes, firsts = groups.group(study.rows, keys)
    return _join_columns(firsts[keys], _statistics(study, codes, target))


def best_table(
    selection: Selection, target: float, by: str | Sequence[str] | None = None
) -> pd.DataFrame:
    study = selection.study
    codes, firsts = groups.group(study.rows, [PROBLEM, CONTENDER])
    named = [name for name in filters.column_names(by) if name != "config_id"]
    keys = list(dict.fromkeys([*study.function_columns, *study.algorithm_columns, *named]))
    if "instance" in keys and groups.varying(study.rows, ["instance"], study.rows[PROBLEM]):
        keys.remove("instance")
    statistics = _statistics(study, codes, target)
    statistics.insert(0, "settings", firsts[CANDIDATES])
    return _join_columns(firsts[keys], statistics)


def _statistics(study: Study, codes: np.ndarray, target: float) -> pd.DataFrame:
    if math.isnan(target):
        raise InputError("the target must be a number")
    rows = study.rows
    table = display_statistics(rows, codes)
    table.insert(1, "failures", rows[FAILED].groupby(codes).sum())
    unknown = (rows["optimum"].isna() & ~rows[FAILED]).groupby(codes).any()
    table["success_rate"] = (rows["error"] <= target).groupby(codes).mean().mask(unknown)
    if (rate := feasibility_rate(rows, codes)) is not None:
        table["feasibility_rate"] = rate
    if (ert := expected_running_time(study, codes, target)) is not None:
        table["ert"] = ert
    spent = rows["evaluations"].astype(float).groupby(codes).mean().round()
    table["evaluations"] = spent.astype("Int64" if spent.hasnans else "int64")
    return table


def _join_columns(keys: pd.DataFrame, statistics: pd.DataFrame) -> pd.DataFrame:
    """A user's parameter may be called `count` or `mean`; the statistic keeps the name."""
    renamed = {name: f"{name} (group)" for name in keys if name in statistics}
    return pd.concat([keys.rename(columns=renamed), statistics], axis=1)
