"""Exact analysis of variance for a full factorial grid, with all settings weighted equally."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.variance_fractions import (
    Array,
    VarianceFractions,
    effects,
    jackknife,
)

_MAX_JACKKNIFE_GROUPS = 20


def is_full(factors: Sequence[Factor]) -> bool:
    return math.prod(factor.size for factor in factors) == len(factors[0].levels)


def factorial_anova(
    factors: Sequence[Factor], setting: NDArray[np.intp], instance: NDArray[np.intp], values: Array
) -> VarianceFractions:
    """Each trial has a setting, an instance that it may share with other settings', and a value."""
    shape = tuple(factor.size for factor in factors)
    cell = np.ravel_multi_index([factor.levels for factor in factors], shape)[setting]
    parts = min(_MAX_JACKKNIFE_GROUPS, int(instance.max()) + 1)
    kept = (instance % parts != part for part in range(parts if parts > 2 else 0))
    leave_one_out = [_variances(shape, cell[k], instance[k], values[k]) for k in kept]
    if any(np.isnan(each).all() for each in leave_one_out):
        leave_one_out = []
    return jackknife(_variances(shape, cell, instance, values), leave_one_out)


def _variances(
    shape: tuple[int, ...], cell: NDArray[np.intp], instance: NDArray[np.intp], values: Array
) -> Array:
    """The variance of each effect, less the part that noise alone would contribute."""
    cells, groups = math.prod(shape), effects(len(shape))
    counts = np.bincount(cell, minlength=cells)
    if not counts.all():
        return np.full(len(groups) + 2, np.nan)
    means = np.bincount(cell, values) / counts
    noise, mean_noise = np.nan, 0.0
    if repeats := len(values) - cells:
        residual = values - means[cell]
        noise = np.square(residual).sum() / repeats  # Not `@`, which wakes BLAS's threads.
        # What an instance adds to all settings alike is noise, but biases no effect.
        met = np.bincount(instance)
        residual -= (np.bincount(instance, residual) / np.maximum(met, 1))[instance]
        freedom = max(repeats - np.count_nonzero(met) + 1, 1)
        mean_noise = np.square(residual).sum() / freedom * np.mean(1 / counts) / cells

    table = (means - means.mean()).reshape(shape)
    found: dict[tuple[int, ...], float] = {}
    for group in groups:
        others = tuple(axis for axis in range(len(shape)) if axis not in group)
        together = np.mean(table.mean(axis=others) ** 2)
        together -= mean_noise * (math.prod(shape[axis] for axis in group) - 1)
        found[group] = together - sum(found.get((axis,), 0) for axis in group)
    rest = np.mean(table**2) - mean_noise * (cells - 1) - sum(found.values())
    return np.array([*found.values(), rest if len(shape) > 2 else 0, noise])
