"""The one order of trials, and of groups of trials such as a setting's on one problem.

From best to worst, a trial is: solved, or within the tolerance; feasible, by its value; infeasible,
by its violation; NaN or infinite; failed.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from functions.engine.merit import merit

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Statistic = Literal["mean", "median"]

ACCIDENTAL_FAILURES = 0.25
"""One of a group's trials, or this fraction of them, may fail by accident, and is then left out.

More failures, or nothing else, are the algorithm's own doing, and count as its worst results.
"""
_OVERFLOW_SCALE = 2.0**-64


class Scores(NamedTuple):
    """What trials are ordered by, with an entry for each trial. Lower is better."""

    value: Floats
    """Infinite for a trial without a usable result, and NaN for one that failed."""
    violation: Floats
    """This orders the infinite values. It is infinite for a NaN result, and otherwise 0."""

    def take(self, chosen: ArrayLike) -> "Scores":
        return Scores(self.value[np.asarray(chosen)], self.violation[np.asarray(chosen)])


class Standings(NamedTuple):
    """How groups of trials compare, with an entry for each group."""

    order: Floats
    """Lower is better, and equal numbers are a tie. It is NaN for a group without trials."""
    centre: Floats
    """The mean or median behind the order. It is infinite if too many results are unusable."""


def zero_solved(errors: ArrayLike, tolerance: float, stop_error: ArrayLike = np.nan) -> Floats:
    """The errors, with 0 for those below `tolerance` or at most `stop_error`, which then tie.

    `stop_error` must be the largest that any trial on the problem had. A trial that stopped there
    could have gone further, so a smaller error says nothing against it.
    """
    values = np.asarray(errors, float)
    return np.where((values < (tolerance or -np.inf)) | (values <= stop_error), 0.0, values)


def scores(values: ArrayLike, violation: ArrayLike = 0.0, failed: ArrayLike = False) -> Scores:
    """Score trials by `values`, which are errors, or results that are negated if maximized."""
    value, excess = np.asarray(values, float), np.asarray(violation, float)
    usable = value < np.inf
    return Scores(
        np.where(failed, np.nan, np.where(usable, value, np.inf)),
        np.where(usable | np.asarray(failed), 0.0, np.where(excess > 0, excess, np.inf)),
    )


def trial_order(trials: Scores) -> Floats:
    """A number for each trial that is lower if it is better, and equal if it ties."""
    failed = np.isnan(trials.value)
    return dense_ranks(failed, np.where(failed, 0.0, trials.value), trials.violation)


def merits(trials: Scores, evaluations: ArrayLike | None = None) -> Floats:
    """The same order as one number that keeps the size of usable values, for a tuner's model.

    If `evaluations` are given, as they should be under a `stop_error`, the trials with an error of
    0 are ordered by those, and get -1 / evaluations. NaN remains a failure.
    """
    numbers = merit(trials.value, np.where(trials.violation < np.inf, trials.violation, 0), False)
    if evaluations is None:
        return numbers
    return np.where(trials.value == 0, -1 / np.maximum(evaluations, 1), numbers)


def counted(trials: Scores, groups: ArrayLike | None = None) -> NDArray[np.bool_]:
    """Which trials count in their group's tests and ranks: all but the accidental failures."""
    failed = np.isnan(trials.value)
    group = np.zeros(len(failed), np.intp) if groups is None else np.asarray(groups)
    return ~failed | _fails_often(np.bincount(group, failed), np.bincount(group))[group]


def totals(trials: Scores, groups: ArrayLike, size: int) -> Floats:
    """The sums from which `standings_of_totals` works. Those of further trials can be added."""
    # Summed in sorted order, so that the same results tie exactly in whichever order they came.
    ascending = np.lexsort([trials.violation, trials.value])
    (value, violation), group = trials.take(ascending), np.asarray(groups)[ascending]
    usable = np.where(value < np.inf, value, 0.0)
    columns = None, np.isnan(value), value == np.inf, violation, usable, usable * _OVERFLOW_SCALE
    return np.array([np.bincount(group, column, size) for column in columns], float)


def standings(
    trials: Scores, groups: ArrayLike, statistic: Statistic = "mean", size: int = 0
) -> Standings:
    """Order at least `size` groups, numbered from 0, by the mean or the median of their trials."""
    group = np.asarray(groups)
    size = max(size, int(group.max(initial=-1)) + 1)
    medians = _medians(trials, group, size) if statistic == "median" else None
    return standings_of_totals(totals(trials, group, size), medians)


def standings_of_totals(sums: Floats, medians: Floats | None = None) -> Standings:
    """Order groups by their means, or by `medians`. One unusable result makes a mean infinite.

    Where that statistic is infinite, a group is better if a smaller fraction of its trials is
    unusable, then if fewer failed, then by its mean violation, and last by its usable results.
    """
    count, failed, infinite, violation, total, scaled_total = sums
    often = _fails_often(failed, count)
    count, failed = np.where(often, count, count - failed), np.where(often, failed, 0)
    unusable = infinite + failed
    with np.errstate(all="ignore"):
        usable = np.maximum(count - unusable, 1)
        mean = np.where(np.isinf(total), scaled_total / usable / _OVERFLOW_SCALE, total / usable)
        centre = np.where(unusable > 0, np.inf, mean) if medians is None else medians
        further = unusable / count, failed / count, violation / count, mean
    order = dense_ranks(centre, *(np.where(centre == np.inf, key, 0.0) for key in further))
    return Standings(np.where(count > 0, order, np.nan), np.where(count > 0, centre, np.nan))


def dense_ranks(*keys: ArrayLike) -> Floats:
    """Number the entries from 0 by the first key, then by the next. Equal entries share one."""
    table = np.array(keys, float)
    ascending = np.lexsort(table[::-1])
    steps = (table[:, ascending[1:]] != table[:, ascending[:-1]]).any(axis=0)
    ranks = np.zeros(len(ascending))
    ranks[ascending[1:]] = steps.cumsum()
    return ranks


def _fails_often(failed: ArrayLike, count: ArrayLike) -> NDArray[np.bool_]:
    failures, trials = np.asarray(failed), np.asarray(count)
    return (failures > np.maximum(ACCIDENTAL_FAILURES * trials, 1)) | (failures == trials)


def _medians(trials: Scores, group: Integers, size: int) -> Floats:
    kept = counted(trials, group)
    value, group = np.where(np.isnan(trials.value), np.inf, trials.value)[kept], group[kept]
    value = np.append(value[np.lexsort([value, group])], np.nan)
    count = np.bincount(group, minlength=size)
    first = count.cumsum() - count
    low, high = value[first + (count - 1) // 2], value[first + count // 2]
    with np.errstate(invalid="ignore"):
        return np.where((low == high) | (high == np.inf), high, low / 2 + high / 2)
