"""Fractions of variance explained, with jackknife confidence intervals."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[np.float64]


class VarianceFractions(NamedTuple):
    """One entry for each of `effects`, then for higher interactions, then for noise."""

    fraction: Array
    margin: Array
    """Half of the width of a 95% interval. NaN if there are too few trials for one."""


def effects(factors: int) -> list[tuple[int, ...]]:
    return [group for size in (1, 2) for group in itertools.combinations(range(factors), size)]


def jackknife(variances: Array, leave_one_out: Sequence[Array]) -> VarianceFractions:
    """Estimate from the variances of all the data, and with each group left out in turn."""
    total = np.nansum(variances.clip(0))
    if not total > 0:
        return VarianceFractions(np.full_like(variances, np.nan), np.full_like(variances, np.nan))
    margin = np.full_like(variances, np.nan)
    if (parts := len(leave_one_out)) > 1:
        each = np.array(leave_one_out)
        totals = np.maximum(np.nansum(each.clip(0), axis=1, keepdims=True), 1e-12 * total)
        margin = scipy.stats.t.ppf(0.975, parts - 1) * np.sqrt(
            (parts - 1) * (each / totals).var(axis=0)
        )
    return VarianceFractions(variances.clip(0) / total, margin)
