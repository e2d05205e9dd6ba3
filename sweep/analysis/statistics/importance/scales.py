"""The scale on which the variance of results is measured: linear, logarithmic or ranks."""

import numpy as np
import pandas as pd

from sweep.analysis.options import ImportanceScale
from sweep.analysis.statistics.importance.variance_fractions import Array
from sweep.errors import InputError
from sweep.judge.columns import PROBLEM, VALUE
from sweep.judge.order import trial_order
from sweep.judge.ranks import ranks
from sweep.judge.trials import scores_of

_MAX_MAGNITUDE = 1e150
"""Larger values overflow when squared."""


def scaled(rows: pd.DataFrame, scale: ImportanceScale) -> tuple[Array, ImportanceScale]:
    """The results of one problem's trials, and the scale that `auto` chose."""
    values = rows[VALUE].to_numpy(float)
    finite = bool((np.abs(values) < _MAX_MAGNITUDE).all())
    if scale == "auto":
        scale = "linear" if finite and not _is_heavy_tailed(values) else "rank"
    if scale == "rank":
        return ranks([trial_order(scores_of(rows))])[0], scale
    if not finite or (scale == "log" and values.min() < 0):
        what = "negative" if finite else "failed, infeasible, infinite or huge"
        raise InputError(f"some results on {rows[PROBLEM].iloc[0]} are {what}: use --scale rank")
    if scale == "log":
        values = np.log(np.maximum(values, values[values > 0].min(initial=_MAX_MAGNITUDE)))
    return (values - values.min()) / (np.ptp(values) or 1), scale


def _is_heavy_tailed(values: Array) -> bool:
    """Whether a few results would dominate the variance, as when errors span many decades."""
    squares = np.sort(((values - np.median(values)) / (np.ptp(values) or 1)) ** 2)
    few = any(
        len(values) >= part and squares[-(len(values) // part) :].sum() > most * squares.sum()
        for part, most in ((50, 0.5), (20, 0.8))
    )
    sizes = np.abs(values[values != 0])
    low, high = np.quantile(sizes, [0.25, 0.9]) if sizes.size else (1, 1)
    return bool(few or (values.min() >= 0 and high > 1000 * low))
