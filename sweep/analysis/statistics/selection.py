"""Each contender's best setting on each problem, as in Table 1 of the DS-PSO thesis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sweep.analysis.options import Statistic
from sweep.analysis.reading import filters, groups
from sweep.analysis.reading.loading import FAILED
from sweep.analysis.reading.study import CONTENDER, PROBLEM, SETTING, VALUE, Study
from sweep.analysis.statistics.standing import standings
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
    def flattery(self) -> str | None:
        """A warning if settings were chosen on the trials that they are then judged by."""
        most = int(self.study.rows[CANDIDATES].max())
        if most == 1 or self.holdout:
            return None
        return (
            f"Each result is the best of up to {most:,} settings, chosen on these same trials, "
            "which flatters it. Use --holdout to choose on half of the trials and test on the rest."
        )


def by_setting(rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Group the trials of one setting of one contender on one problem."""
    return groups.group(rows, [PROBLEM, CONTENDER, SETTING])


def choose(study: Study, statistic: Statistic = "mean", holdout: bool = False) -> Selection:
    """Keep the settings with the lowest mean or median.

    With `holdout`, even trials choose and only odd ones are kept. A setting with under half the
    trials of its fullest rival cannot win: a few lucky trials are no evidence.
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

    scores = standings(rows, codes, judged)
    rivalry = groups.group(settings, [PROBLEM, CONTENDER])[0]
    thin = 2 * scores["count"] < scores["count"].groupby(rivalry).transform("max")
    order = np.lexsort([*scores[["mean", statistic]].to_numpy().T, thin.to_numpy(), rivalry])
    winners = order[np.unique(rivalry[order], return_index=True)[1]]
    kept &= np.isin(codes, winners)
    if rows[FAILED][kept].all():
        raise InputError("a holdout needs at least two finished trials of each configuration")
    candidates = np.bincount(rivalry)[rivalry[codes[kept]]]
    return Selection(
        study.having(rows[kept].assign(**{CANDIDATES: candidates})), statistic, holdout
    )


def with_rivals(study: Study) -> Study:
    """Where a lone contender has a few settings, these are what a user wants compared."""
    rows = study.rows
    if rows[CONTENDER].nunique() == 1 and 1 < rows[SETTING].nunique() <= FEW_SETTINGS:
        return study.having(rows.assign(**{CONTENDER: rows[SETTING]}))
    return study


def leading(rows: pd.DataFrame, most: int) -> list[str]:
    """The contenders whose values rank best on average, in their usual order."""
    places = rows.groupby(PROBLEM, observed=True)[VALUE].rank(pct=True).fillna(1)
    standing = places.groupby(rows[CONTENDER], observed=True).mean()
    return standing.nsmallest(most).sort_index().index.tolist()
