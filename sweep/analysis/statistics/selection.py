"""Selects the best setting of each contender (by default, each algorithm) on each problem."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import CONTENDER, PROBLEM, SETTING, VALUE, Study
from sweep.analysis.statistics.group_statistics import ranking_statistics
from sweep.errors import InputError
from sweep.inspection.sample_size import FEW_SETTINGS

CANDIDATES = ".candidates"


@dataclass(frozen=True)
class Selection:
    """The trials of the chosen settings. CANDIDATES counts those that each was chosen from."""

    study: Study
    statistic: Statistic
    holdout: bool

    @property
    def selection_bias_warning(self) -> str | None:
        """A warning if settings were chosen on the trials that they are then judged by."""
        most = int(self.study.rows[CANDIDATES].max())
        if most == 1 or self.holdout:
            return None
        return (
            f"Each result is the best of up to {most:,} settings, chosen on these same trials, "
            "so it is optimistic. Use --holdout to choose on half of the trials, and test on the "
            "rest."
        )


def by_setting(rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Group the trials of one setting of one contender on one problem."""
    return groups.group(rows, [PROBLEM, CONTENDER, SETTING])


def select_best(study: Study, statistic: Statistic = "mean", holdout: bool = False) -> Selection:
    """Keep the settings with the lowest mean or median.

    With `holdout`, even trials choose and only odd ones are kept. A setting with under half the
    trials of the most sampled one cannot win: a few lucky trials are no evidence.
    """
    filters.require([statistic], ["mean", "median"], "statistic")
    rows = study.rows
    codes, settings = by_setting(rows)
    kept = np.ones(len(rows), dtype=bool)
    judged = rows[VALUE]
    if holdout:
        # Instances count too: a BBOB sweep may run one trial on each of many.
        number = rows["trial"] + (rows["instance"].fillna(0) if "instance" in rows else 0)
        kept = number.to_numpy(dtype=np.int64) % 2 == 1
        judged = judged.mask(kept)

    scores = ranking_statistics(rows, codes, judged)
    group = groups.group(settings, [PROBLEM, CONTENDER])[0]
    undersampled = 2 * scores["count"] < scores["count"].groupby(group).transform("max")
    order = np.lexsort([*scores[["mean", statistic]].to_numpy().T, undersampled.to_numpy(), group])
    winners = order[np.unique(group[order], return_index=True)[1]]
    kept &= np.isin(codes, winners)
    if rows[FAILED][kept].all():
        raise InputError("a holdout needs at least two finished trials of each configuration")
    candidates = np.bincount(group)[group[codes[kept]]]
    return Selection(
        study.with_rows(rows[kept].assign(**{CANDIDATES: candidates})), statistic, holdout
    )


def split_lone_contender(study: Study) -> Study:
    """If there is one contender with a few settings, compare those settings instead."""
    rows = study.rows
    if rows[CONTENDER].nunique() == 1 and 1 < rows[SETTING].nunique() <= FEW_SETTINGS:
        return study.with_rows(rows.assign(**{CONTENDER: rows[SETTING]}))
    return study


def leading(rows: pd.DataFrame, most: int) -> list[str]:
    """The contenders whose values rank best on average, in their usual order."""
    ranks = rows.groupby(PROBLEM, observed=True)[VALUE].rank(pct=True).fillna(1)
    mean_ranks = ranks.groupby(rows[CONTENDER], observed=True).mean()
    return mean_ranks.nsmallest(most).sort_index().index.tolist()
