"""Each setting's mean result, and what its repeated trials say about noise."""

from typing import NamedTuple

import numpy as np
import scipy

from sweep.analysis.statistics.importance.variance_fractions import (
    TAIL,
    Array,
    FractionInterval,
    Integers,
    variance_interval,
)

_MAX_INSTANCE_GROUPS = 20
_INSTANCE_TEST_LEVEL = 0.01
_NOTHING = FractionInterval(0.0, 0.0, 0.0)


class Replicates(NamedTuple):
    """Where most settings have one trial, nothing is known of noise, and its estimates are 0."""

    means: Array
    """Each setting's mean, less the mean over the settings."""
    errors: Array
    """The variance of each mean's error."""
    freedom: float
    """The effective degrees of freedom of `errors`, or 0."""
    shifts: Array
    """What each instance, or group of instances (columns), adds to each mean's error (rows)."""
    within: float
    """The variance between trials of one setting, apart from `instances`."""
    within_error: float
    """The variance of the error of `within`."""
    instances: FractionInterval
    """The variance of what an instance adds to all settings alike. It biases no effect."""

    @property
    def noise(self) -> FractionInterval:
        return self.with_noise(0.0, 0.0, self.freedom)

    def of_settings(self, used: Integers) -> "Replicates":
        means, errors, shifts = self.means[used], self.errors[used], self.shifts[used]
        return self._replace(means=means, errors=errors, shifts=shifts)

    def with_noise(
        self, variance: float, error_variance: float, freedom: float
    ) -> FractionInterval:
        """The interval of another variance and the noise together."""
        both = variance + self.within, error_variance + self.within_error
        return variance_interval(*both, freedom).plus(self.instances)


def is_repeated(counts: Integers) -> bool:
    return bool(np.median(counts) >= 2)


def replicates(setting: Integers, instance: Integers, values: Array) -> Replicates:
    """Each trial has a setting, an instance that it may share with other settings', and a value."""
    counts = np.bincount(setting)
    means = np.bincount(setting, values) / counts
    if not is_repeated(counts):
        none = np.zeros((len(counts), 0))
        return Replicates(means - means.mean(), np.zeros(len(counts)), 0, none, 0, 0, _NOTHING)
    met = np.bincount(instance)
    if len(met) > counts.max() or len(values) < len(counts) + len(met):  # They are not shared.
        instance, met = np.zeros_like(instance), np.array([len(values)])

    offsets = np.zeros(len(met))
    for _ in range(1 if counts.min() == len(met) else 5):  # Backfitting a two-way layout.
        offsets = np.bincount(instance, values - means[setting]) / met
        means = np.bincount(setting, values - offsets[instance]) / counts
    residuals = values - means[setting] - offsets[instance]

    repeats, repeated = len(values) - len(counts), counts > 1
    freedom = repeats - len(met) + 1
    squares = residuals**2 * (counts / np.maximum(counts - 1, 1))[setting] * repeats / freedom
    variances = np.bincount(setting, squares) / counts
    within = variances[repeated].mean()
    variances[~repeated] = within
    if within > 0:  # Welch and Satterthwaite: a few noisy settings leave fewer degrees of freedom.
        effective = variances.sum() ** 2 / (variances**2 / (counts + 1)).sum() - 2
        freedom = min(max(effective, 1), freedom)
    within_error = max(
        ((variances - within) ** 2).mean() / repeated.sum() * (counts.max() < 4),
        ((squares - within)[repeated[setting]] ** 2).mean() / repeats,
        2 * within**2 / freedom,
    )

    groups = min(len(met), _MAX_INSTANCE_GROUPS)
    cell = setting * groups + instance % groups
    shifts = np.bincount(cell, residuals / counts[setting], len(counts) * groups)
    return Replicates(
        means - means.mean(),
        variances / counts,
        freedom,
        shifts.astype(float).reshape(-1, groups),
        within,
        within_error,
        _instance_variance(offsets, within * np.mean(1 / met), freedom),
    )


def _instance_variance(offsets: Array, error: float, freedom: float) -> FractionInterval:
    """The variance of the instances' offsets, beyond the `error` that noise gives each."""
    others = len(offsets) - 1
    if not others or not (spread := offsets.var(ddof=1)) > error:
        return _NOTHING
    if error and scipy.special.fdtrc(others, freedom, spread / error) > _INSTANCE_TEST_LEVEL:
        return FractionInterval(spread - error, 0.0, spread - error)
    low, high = spread * others / scipy.special.chdtri(others, [TAIL, 1 - TAIL]) - error
    return FractionInterval(spread - error, max(low, 0.0), high)
