"""Analysis of variance through a Gaussian process, for settings that do not form a full grid.

Its kernel is a product over the parameters, so each effect's expected variance has a closed form
(Oakley and O'Hagan, Probabilistic Sensitivity Analysis of Complex Models, 2004).
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.variance_fractions import (
    Array,
    VarianceFractions,
    effects,
    jackknife,
)

_MAX_SETTINGS = 500
_MAX_FOR_KERNEL = 160
_FIRST_LENGTHS = (0.25, 0.6)
"""Initial length scales. From a long one alone, the fit can mistake an oscillation for noise."""
_NODES = 32
_JACKKNIFE_GROUPS = 8


def gaussian_process_anova(
    factors: Sequence[Factor], setting: NDArray[np.intp], values: Array, unbiased: NDArray[np.bool_]
) -> VarianceFractions:
    """The `unbiased` settings were not chosen by their results; they define the distribution."""
    counts = np.bincount(setting)
    means = np.bincount(setting, values) / counts
    scale = means[unbiased].std() or values.std()
    if not scale:
        return jackknife(np.zeros(len(effects(len(factors))) + 2), [])
    sum_squares = np.bincount(setting, ((values - means[setting]) / scale) ** 2)
    means = (means - means[unbiased].mean()) / scale
    repeated = np.median(counts[unbiased]) > 1
    noises = sum_squares / np.maximum(counts - 1, 1)
    noise = noises[unbiased & (counts > 1)].mean() if repeated else 0.0

    order = np.random.RandomState(0).permutation(len(counts))
    used = order[np.argsort(~unbiased[order], kind="stable")][:_MAX_SETTINGS]
    sides = [_encode(factor, unbiased) for factor in factors]
    coordinates, mean_noise = (
        [coordinate[used] for coordinate, _ in sides],
        noise / counts[used] + 1e-8,
    )
    signal, lengths, white = _fitted(coordinates, means[used], mean_noise)
    covariance, priors, products = _integrals(coordinates, [nodes for _, nodes in sides], lengths)
    covariance = signal * covariance + np.diag(mean_noise + white)

    def weights(kept: NDArray[np.bool_]) -> Array:
        inverse = np.zeros_like(covariance)
        inverse[np.ix_(kept, kept)] = scipy.linalg.inv(
            covariance[np.ix_(kept, kept)], assume_a="pos"
        )
        solved = inverse @ means[used]
        return (np.outer(solved, solved) - inverse).ravel()

    parts = [
        np.arange(len(used)) % _JACKKNIFE_GROUPS != part for part in range(_JACKKNIFE_GROUPS + 1)
    ]  # The last: all.
    every = np.array([weights(kept) for kept in parts])

    def mean_square(group: Sequence[int]) -> Array:
        """The model's mean square, after averaging over all parameters outside the group."""
        chosen = [int(index in group) for index in range(len(factors))]
        prior = math.prod(each[i] for each, i in zip(priors, chosen, strict=True))
        product = np.prod([each[i] for each, i in zip(products, chosen, strict=True)], axis=0)
        return signal * prior + signal**2 * (every @ product.ravel())

    centre = mean_square(())
    found: dict[tuple[int, ...], Array] = {}
    for group in effects(len(factors)):
        found[group] = mean_square(group) - centre - sum(found.get((i,), 0) for i in group)
    rest = mean_square(range(len(factors))) - centre - sum(found.values())
    if repeated:
        usable = (unbiased & (counts > 1))[used]
        own = np.array([noises[used][kept & usable].mean() for kept in parts])
        rest, left = rest + white, own + noise - own[-1]
    else:  # Without replicates, the residuals are the only estimate of noise.
        misses = (every[-1].reshape(covariance.shape).diagonal() * white**2 + white).clip(0)
        left = np.array([misses[kept & unbiased[used]].mean() for kept in parts])
    variances = np.column_stack([*found.values(), rest, left])
    return jackknife(variances[-1], list(variances[:-1]))


def _encode(factor: Factor, unbiased: NDArray[np.bool_]) -> tuple[Array, Array]:
    """Each setting's coordinates, and points that stand evenly for the parameter's values.

    A number is placed by its rank among the unbiased settings, which undoes a log scale.
    """
    drawn = np.sort(factor.levels[unbiased])
    if not factor.ordered:
        corners = np.eye(factor.size) / 2
        return corners[factor.levels], corners[np.unique(drawn)]
    levels, counts = np.unique(drawn, return_counts=True)
    fractions = (counts.cumsum() - counts / 2) / len(drawn)
    nodes = np.repeat(fractions, counts)[
        ((np.arange(_NODES) + 0.5) / _NODES * len(drawn)).astype(int)
    ]
    if len(levels) <= _NODES and counts.max() < 1.5 * counts.min():
        nodes = fractions
    return np.interp(factor.levels, levels, fractions)[:, None], nodes[:, None]


def _fitted(
    coordinates: list[Array], means: Array, mean_noise: Array
) -> tuple[float, list[Array], float]:
    """The process's variance, each parameter's length scales, and the variance beyond them."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    table, few = np.hstack(coordinates), slice(_MAX_FOR_KERNEL)

    def fit(length: float) -> GaussianProcessRegressor:
        shape = kernels.RBF([length] * table.shape[1], (0.05, 100))
        white = kernels.WhiteKernel(0.1, (1e-5, 10))
        kernel = kernels.ConstantKernel(1, (1e-4, 1e3)) * shape + white
        return GaussianProcessRegressor(kernel, alpha=mean_noise[few]).fit(table[few], means[few])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # From inert parameters.
        found = max(map(fit, _FIRST_LENGTHS), key=lambda p: p.log_marginal_likelihood()).kernel_
    ends = np.cumsum([coordinate.shape[1] for coordinate in coordinates])[:-1]
    lengths = np.split(np.atleast_1d(found.k1.k2.length_scale), ends)
    return found.k1.k1.constant_value, lengths, found.k2.noise_level


def _integrals(
    coordinates: list[Array], nodes: list[Array], lengths: list[Array]
) -> tuple[Array, list[tuple[float, float]], list[tuple[Array, Array]]]:
    """The kernel and, for each parameter, its factors when averaged out and when kept."""

    def kernel(first: Array, second: Array, length: Array) -> Array:
        return np.exp(-0.5 * (((first[:, None] - second) / length) ** 2).sum(axis=2))

    covariance = np.ones((len(coordinates[0]), len(coordinates[0])))
    priors, products = [], []
    for coordinate, points, length in zip(coordinates, nodes, lengths, strict=True):
        covariance *= kernel(coordinate, coordinate, length)
        across = kernel(points, coordinate, length)
        mean = across.mean(axis=0)
        priors.append((kernel(points, points, length).mean(), 1.0))
        products.append((np.outer(mean, mean), across.T @ across / len(points)))
    return covariance, priors, products
