"""The tuner's surrogate model: a Gaussian process for each function, over the settings.

The functions share their length scales, and each has its own signal and noise. Fitting takes a
fixed number of steps by the gradient's sign alone (Riedmiller and Braun, A Direct Adaptive Method
for Faster Backpropagation Learning, 1993), so rounding in a machine's BLAS does not change it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

Array = NDArray[np.float64]

_STEPS = 14
_MAX_POINTS_FOR_SCALES = 220
_VARIANCES = np.geomspace(1e-3, 30, 32)
_NOISES = np.geomspace(1e-6, 3, 60)


class Observations(NamedTuple):
    """The data to fit: a row for each setting, and a column for each function's statistics."""

    points: Array
    replicates: Array
    means: Array
    sum_squares: Array
    """The sum of squared deviations of the replicates from their mean."""

    def rows(self, chosen: NDArray[np.intp]) -> "Observations":
        return Observations(*(column[chosen] for column in self))


class Posterior(NamedTuple):
    """The estimated mean score of each setting (rows) on each function (columns)."""

    mean: Array
    std: Array


class Surrogate:
    """Gaussian process regression of the settings' scores, with a Matern 5/2 kernel."""

    def __init__(self, data: Observations, ordered: NDArray[np.bool_]) -> None:
        """`ordered` says which columns of the points are numeric. The others are categorical."""
        self._points, self._ordered = data.points, ordered
        self._centre = data.means.mean(axis=0)
        count = len(data.replicates)
        some = np.linspace(0, count - 1, min(count, _MAX_POINTS_FOR_SCALES)).astype(np.intp)
        self._weights, self._nugget = _fit_length_scales(data.rows(some), ordered)

        # Scaled by the root of the replicate count, the noise is the same in every row, so one
        # decomposition serves every function, whatever its signal and noise.
        root = np.sqrt(data.replicates)[:, None]
        kernel = self._kernel(data.points) + self._nugget * np.eye(count)
        eigenvalues, vectors = linalg.eigh(root * kernel * root.T, driver="evd")
        eigenvalues = np.maximum(eigenvalues, 0)
        self._basis = root * vectors
        projected = self._basis.T @ (data.means - self._centre)
        self._signal, self._noise = _fit_variances(eigenvalues, projected, data)
        self._gain = self._signal / (eigenvalues[:, None] * self._signal + self._noise)
        self._fitted = self._gain * projected
        shaped = vectors / root
        self.posterior = Posterior(
            self._centre + shaped @ (eigenvalues[:, None] * self._fitted),
            np.sqrt(shaped**2 @ (eigenvalues[:, None] * self._gain * self._noise)),
        )
        """The posterior at the settings that the model was fitted to."""

    def predict(self, points: Array) -> Posterior:
        """The posterior at settings that have not run."""
        near = self._kernel(points) @ self._basis
        unexplained = np.maximum(1 + self._nugget - near**2 @ self._gain, 1e-9)
        return Posterior(self._centre + near @ self._fitted, np.sqrt(self._signal * unexplained))

    def update(self, others: Observations) -> Posterior:
        """The posterior at settings that have run, but were left out of the fit."""
        mean, std = self.predict(others.points)
        shrinkage = std**2 / (std**2 + self._noise / others.replicates[:, None])
        return Posterior(mean + shrinkage * (others.means - mean), std * np.sqrt(1 - shrinkage))

    def _kernel(self, points: Array) -> Array:
        squares = np.zeros((len(points), len(self._points)))
        for column, weight in enumerate(self._weights):
            distances = _squared_distances(
                points[:, column], self._points[:, column], self._ordered[column]
            )
            squares += weight * distances
        return _matern(squares)[0]


def _squared_distances(first: Array, second: Array, ordered: bool) -> Array:
    difference = first[:, None] - second
    return difference**2 if ordered else 0.25 * (difference != 0)


def _matern(squares: Array) -> tuple[Array, Array]:
    """The kernel of order 5/2, and its slope against the squared distance."""
    distance = np.sqrt(5 * squares)
    decay = np.exp(-distance)
    linear = (1 + distance) * decay
    return linear + 5 / 3 * squares * decay, -5 / 6 * linear


def _fit_length_scales(data: Observations, ordered: NDArray[np.bool_]) -> tuple[Array, float]:
    """Fit each column's inverse squared length scale, and the nugget relative to the signal."""
    count, functions = data.means.shape
    targets = (data.means - data.means.mean(axis=0)) / (data.means.std(axis=0) + 1e-9)
    columns = zip(data.points.T, ordered, strict=True)
    distances = np.array([_squared_distances(each, each, kind).ravel() for each, kind in columns])
    distances = distances.reshape(len(ordered), count**2)
    prior = np.log([*[1.0] * len(ordered), 0.02, 0.3, 1.0])
    logs, step, before = prior.copy(), np.full(len(prior), 0.5), np.zeros(len(prior))
    for _ in range(_STEPS):
        weights, (nugget, noise, signal) = np.exp(logs[:-3]), np.exp(logs[-3:])
        kernel, slope = _matern((weights @ distances).reshape(count, count))
        inverse = linalg.inv(
            signal * kernel + np.diag(nugget + noise / data.replicates), assume_a="pos"
        )
        solved = inverse @ targets
        d_kernel = (solved @ solved.T - functions * inverse) / 2
        diagonal = d_kernel.diagonal()
        gradient = np.r_[
            distances @ (signal * d_kernel * slope).ravel(),
            diagonal.sum(),
            (diagonal / data.replicates).sum(),
            (d_kernel * kernel).sum(),
        ]
        sign = np.sign((gradient * np.exp(logs) - (logs - prior) / 2).round(6))
        step *= np.where(sign * before < 0, 0.5, 1.2)
        logs, before = np.clip(logs + sign * step, prior - 5, prior + 5), sign
    return np.exp(logs[:-3]), float(np.exp(logs[-3] - logs[-1]))


def _fit_variances(eigenvalues: Array, projected: Array, data: Observations) -> tuple[Array, Array]:
    """The maximum-likelihood signal and noise variances of each function, by grid search."""
    signal, noise = (each.ravel() for each in np.meshgrid(_VARIANCES, _NOISES))
    total = signal[:, None] * eigenvalues + noise[:, None]
    cost = (1 / total) @ projected**2 + data.sum_squares.sum(axis=0) / noise[:, None]
    cost += (np.log(total).sum(axis=1) + (data.replicates - 1).sum() * np.log(noise))[:, None]
    if (data.replicates == 1).all():  # Nothing tells noise from signal, so some of each is assumed.
        cost += (np.log(noise / 0.3) ** 2)[:, None]
    best = cost.round(6).argmin(axis=0)
    return signal[best], noise[best]
