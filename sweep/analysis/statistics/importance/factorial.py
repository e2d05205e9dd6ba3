"""Exact analysis of variance for a full factorial grid, with all settings weighted equally."""

import math
from collections.abc import Sequence

import numpy as np

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.replicates import Replicates
from sweep.analysis.statistics.importance.variance_fractions import (
    Array,
    Group,
    SquaredEffect,
    VarianceFractions,
    effects,
    guarded,
)


def is_full(factors: Sequence[Factor]) -> bool:
    crossed = all(factor.applies is None for factor in factors)
    return crossed and math.prod(factor.size for factor in factors) == len(factors[0].levels)


def factorial_anova(factors: Sequence[Factor], data: Replicates) -> VarianceFractions:
    shape, groups = tuple(factor.size for factor in factors), effects(len(factors))
    order = np.lexsort([factor.levels for factor in reversed(factors)])
    # The last axis holds the mean, and then each instance's shift of it.
    table = np.column_stack([data.means, data.shifts])[order].reshape(*shape, -1)
    table -= _marginal(table, ())
    parts: dict[Group, Array] = {}
    for group in groups:
        parts[group] = _marginal(table, group) - sum(parts.get((axis,), 0) for axis in group)
    terms = [math.prod(shape[axis] - 1 for axis in group) for group in groups]
    every = list(parts.values())
    if len(shape) > 2:
        terms.append(len(order) - 1 - sum(terms))
        every.append(table - sum(every))

    means = table[..., :1]
    if data.freedom:
        return _replicated(means, every, terms, data.errors[order].reshape(means.shape), data)
    return _unreplicated(means, every, terms, data)


def _replicated(
    means: Array, parts: list[Array], terms: list[int], errors: Array, data: Replicates
) -> VarianceFractions:
    """What noise alone would add to an effect is taken off it."""
    found = [_squared(*each, errors, data.freedom) for each in zip(parts, terms, strict=True)]
    explained = sum(each.square - each.bias for each in found)

    def others(part: Array, own: SquaredEffect) -> tuple[float, float]:
        variance = max(explained - own.square + own.bias, 0)
        return variance, _error_variance(means - part[..., :1], errors)

    bounds = [
        own.interval().fraction(data.with_noise(*others(part, own), data.freedom))
        for part, own in zip(parts, found, strict=True)
    ]
    everything = _squared(means, means.size - 1, errors, data.freedom)
    noise = data.noise.fraction(everything.interval())
    return _fractions([own.variance for own in found], found, bounds, data.noise.estimate, noise)


def _unreplicated(
    means: Array, parts: list[Array], terms: list[int], data: Replicates
) -> VarianceFractions:
    """The highest interaction is anything from all effect to all noise. The bounds span both."""
    freedom = terms[-1]
    errors = np.broadcast_to(parts[-1] ** 2 * means.size / freedom, means.shape)
    found = [_squared(*each, errors, freedom) for each in zip(parts, terms, strict=True)]
    total, bounds = np.mean(means**2), []
    for part, own in zip(parts, found, strict=True):
        error = _error_variance(means - part, errors)
        low = own.interval().fraction(data.with_noise(total - own.variance, error, freedom))[0]
        without_noise = own._replace(square=own.square + own.bias).interval()
        high = without_noise.fraction(data.with_noise(total - own.square, error, freedom))[1]
        bounds.append((low, high))
    bounds[-1] = 0.0, bounds[-1][1]
    p = np.array([own.p() for own in found])
    noise = 0.0, 1 - guarded(np.array(bounds)[:, 0], p).sum()
    return _fractions([own.square for own in found], found, bounds, np.nan, noise)


def _marginal(table: Array, group: Group) -> Array:
    """The mean over the factors outside the group."""
    outside = tuple(axis for axis in range(table.ndim - 1) if axis not in group)
    return table.mean(axis=outside, keepdims=True)


def _squared(part: Array, terms: int, errors: Array, freedom: float) -> SquaredEffect:
    """`part` is an effect at each of its levels, and `terms` its degrees of freedom."""
    own = tuple(axis for axis, size in enumerate(part.shape[:-1]) if size > 1)
    level_errors = _marginal(errors, own).ravel() / errors.size
    columns = part.reshape(len(level_errors), -1) / math.sqrt(len(level_errors))
    squares = columns[:, 0] ** 2
    found = SquaredEffect(
        square=squares.sum(),
        bias=terms * level_errors.mean(),
        spread=terms * (level_errors**2).mean() if terms > 1 else level_errors.mean() ** 2,
        along=(squares * level_errors).sum(),
        freedom=freedom,
    )
    return found.across_instances(columns[:, 0], columns[:, 1:])


def _error_variance(means: Array, errors: Array) -> float:
    """The variance that the errors give to the mean square of `means`."""
    return float(np.mean(4 * means**2 * errors) / errors.size)


def _fractions(
    variances: list[float],
    found: list[SquaredEffect],
    bounds: list[tuple[float, float]],
    noise: float,
    noise_bounds: tuple[float, float],
) -> VarianceFractions:
    p = [own.p() for own in found]
    if len(found) in (1, 3):  # With fewer than three factors there is no higher interaction.
        variances, bounds, p = [*variances, 0], [*bounds, (0, 0)], [*p, np.nan]
    every = np.array([*variances, noise])
    low, high = np.transpose([*bounds, noise_bounds])
    return VarianceFractions(
        every / (np.nansum(every) or np.nan), low, high, np.array([*p, np.nan])
    )
