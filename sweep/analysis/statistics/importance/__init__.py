"""`sweep.importance`: the fraction of the variance that each parameter, and each pair, explains."""

from typing import Unpack

import pandas as pd

from sweep.analysis.options import ImportanceOptions
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.study import Source, warn
from sweep.analysis.statistics.importance.table import (
    NothingVariesError,
    TooManyModelsError,
    importance_table,
)
from sweep.judge.columns import SETTING
from sweep.options import takes_options

__all__ = ["SETTING", "NothingVariesError", "TooManyModelsError", "importance", "importance_table"]


@takes_options
def importance(source: Source, **options: Unpack[ImportanceOptions]) -> pd.DataFrame:
    """The fraction of the variance in results that each parameter and each pair explains.

    For each algorithm there are rows for each function and, with a null `function`, for their
    mean. `kind` is parameter, pair, rest or noise; `low` and `high` bound a 95% interval.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
    """
    study = read_study(source, options)
    table, notes = importance_table(study, options["scale"])
    warn([*study.setting_warnings(), *notes])
    return table
