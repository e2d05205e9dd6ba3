"""Which trials of a study make up the experiment on each algorithm and problem."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sweep.analysis.reading import groups
from sweep.analysis.reading.grid_design import races
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.importance.factorial import factorial_anova, is_full
from sweep.analysis.statistics.importance.factors import MIN_SETTINGS_TO_MODEL, Factor, factors
from sweep.analysis.statistics.importance.regression import regression_anova
from sweep.analysis.statistics.importance.replicates import replicates
from sweep.analysis.statistics.importance.variance_fractions import (
    Array,
    Integers,
    VarianceFractions,
    effects,
)
from sweep.judge.columns import PROBLEM
from sweep.judge.order import counted
from sweep.judge.trials import scores_of

_DIGITS = 12
"""Anything smaller is rounding error, which must not pass for an effect."""


class Design(NamedTuple):
    """The factors that vary, and which setting and instance each trial ran."""

    factors: list[Factor]
    setting: Integers
    """Each trial's setting, counted from 0."""
    instance: Integers
    """Each trial's instance, which trials of other settings may share."""

    @property
    def exact(self) -> bool:
        return bool(self.factors) and is_full(self.factors)

    def fractions(self, values: Array) -> VarianceFractions:
        if not np.ptp(values):
            return VarianceFractions(*np.full((4, len(effects(len(self.factors))) + 2), np.nan))
        anova = factorial_anova if self.exact else regression_anova
        share, low, high, p = anova(self.factors, replicates(self.setting, self.instance, values))
        bounded = np.round([share, np.fmin(low, share), np.fmax(high, share)], _DIGITS)
        return VarianceFractions(bounded[0], bounded[1], bounded[2], p)


class Experiment(NamedTuple):
    """The trials of one algorithm on one problem."""

    rows: pd.DataFrame
    design: Design
    usable: bool
    """Whether there is a full grid, or settings enough for a regression."""
    raced: bool

    @property
    def algorithm(self) -> str:
        return str(self.rows["algorithm"].iloc[0])


def experiments(study: Study) -> Iterator[Experiment]:
    logs = races(study.stores)
    opening = {config for race in logs for config in race.opening}
    defaults = {config for race in logs for config in race.defaults}

    def experiment(rows: pd.DataFrame) -> Experiment:
        rows = rows[counted(scores_of(rows), pd.factorize(rows["config_id"])[0])]
        design = _design(rows, study)
        enough = design.setting.max() + 1 >= MIN_SETTINGS_TO_MODEL
        return Experiment(rows, design, design.exact or enough, raced=False)

    for _, rows in study.rows.groupby(["algorithm", PROBLEM], observed=True):
        whole, kept = experiment(rows), rows
        tested = rows["config_id"].isin(defaults)  # They may lie outside the grid.
        if not whole.design.exact and 0 < tested.sum() < len(rows):
            whole = experiment(kept := rows[~tested])
        if not whole.design.factors:
            continue
        first = kept["config_id"].isin(opening)
        if first.any() and kept.groupby("config_id", observed=True).size().nunique() > 1:
            # A race gives more trials, and more neighbours, to the settings that look good.
            blind = experiment(_common_trials(kept if whole.design.exact else kept[first]))
            yield blind._replace(usable=whole.usable and bool(blind.design.factors), raced=True)
        else:
            yield whole


def _design(rows: pd.DataFrame, study: Study) -> Design:
    setting, settings = groups.group(rows, study.parameters)
    applying = {name: study.applies(settings, name) for name in study.parameters}
    met = rows[rows.columns.intersection(["seed", "trial", "instance"])]
    return Design(factors(settings, applying), setting, groups.group(met, list(met.columns))[0])


def _common_trials(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the trial numbers that all their configurations ran."""
    configurations = rows.groupby("trial")["config_id"].transform("nunique")
    return rows[configurations == configurations.max()]
