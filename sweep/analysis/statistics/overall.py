"""Ranks algorithm settings by their mean rank over all functions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import PROBLEM, Study
from sweep.analysis.statistics.group_statistics import ranking_statistics
from sweep.errors import InputError
from sweep.text import plural


def overall_table(
    study: Study, statistic: Statistic = "mean", by: str | Sequence[str] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Each setting's mean rank, best first, and any warnings."""
    filters.require([statistic], ["mean", "median"], "statistic")
    rows = study.rows
    keys = filters.column_names(by)
    if not keys or "config_id" in keys:
        keys = list(
            dict.fromkeys([*study.algorithm_columns, *(k for k in keys if k != "config_id")])
        )
    setting, settings = groups.group(rows, keys)
    problem, problems = groups.group(rows, [PROBLEM])
    found = ranking_statistics(rows, setting * len(problems) + problem)[statistic]
    levels = np.full((len(settings), len(problems)), np.nan)
    levels.flat[found.index] = found.to_numpy()
    complete = np.bincount(found.index // len(problems), minlength=len(settings)) == len(problems)
    if not complete.any():
        raise InputError("no setting has run on every function: choose functions with --where")

    # Ranks of ranks, so that a setting whose every trial failed comes after one that diverged.
    order = np.unique(levels[complete].ravel(), return_inverse=True)[1].reshape(-1, len(problems))
    ranks = pd.DataFrame(order).rank().to_numpy()
    failures = np.bincount(setting, rows[FAILED]).astype(int)
    measures = pd.DataFrame(
        {
            "mean_rank": ranks.mean(axis=1),
            "best_rank": ranks.min(axis=1),
            "worst_rank": ranks.max(axis=1),
            "count": (np.bincount(setting) - failures)[complete],
            "failures": failures[complete],
        }
    )
    position = measures["mean_rank"].rank(method="min").astype(int).rename("place")
    renamed = {name: f"{name} (group)" for name in keys if name in (*measures, "place")}
    named = settings.loc[complete, keys].reset_index(drop=True).rename(columns=renamed)
    table = pd.concat([position, named, measures], axis=1)
    notes = []
    if missing := int((~complete).sum()):
        notes.append(f"Left out, for lack of some function: {plural(missing, 'setting')}.")
    return table.sort_values("place", kind="stable", ignore_index=True), notes
