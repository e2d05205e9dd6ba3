"""The order in which missing trials run, and how many are sent in each batch."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from algorithms.settings import EVALUATION_BUDGET_KEYS
from sweep.grid import Configuration
from sweep.grid.model import Setting
from sweep.run.worker import Trial, serialize_setting

MAX_BATCH_SIZE = 4096

MAX_GROWTH = 8
"""A batch holds at most this many trials for each one whose duration has been measured."""


def batch_seconds(cpus: int) -> float:
    """A batch's target duration: long enough to amortize a task, short enough to store promptly.

    On a large cluster it grows, up to a limit, to keep to about 300 batches a second.
    """
    return min(max(cpus / 300, 1.5), 3.0)


class Schedule:
    """Cuts the missing trials into batches: trial 0 of every configuration, then trial 1, etc.

    Configurations are shuffled, so the first results are a fair sample of the grid, from which to
    estimate the time left and to notice that everything fails.
    """

    def __init__(
        self, configurations: Sequence[Configuration], done: NDArray[np.bool_], shuffle: int
    ) -> None:
        serialized = cache(serialize_setting)
        self._fields = [
            (c.config_id, c.seed, serialized(c.algorithm_setting), serialized(c.function_setting))
            for c in configurations
        ]
        self._done = done
        self._order = _shuffled(configurations, shuffle)
        self._kind = _cost_kinds(configurations)
        kinds = int(self._kind.max()) + 1
        self._seconds = np.zeros(kinds)
        self._weight = np.zeros(kinds)
        self._mean = np.zeros(kinds)
        self._min_fraction = np.full(kinds, np.inf)

    def batches(
        self, cpus: Callable[[], int], seconds: Callable[[int], float]
    ) -> Iterator[list[Trial]]:
        """Each batch is cut when it is asked for, from the timings known by then."""
        left = self._done.size - int(np.count_nonzero(self._done))
        for indices, trials in self._missing():
            start = 0
            while start < len(indices):
                # Ever smaller batches at the end let all workers finish together.
                limit = min(MAX_BATCH_SIZE, 1 + left // (4 * max(cpus(), 1)))
                end = start + self._batch_size(indices[start:], limit, seconds(cpus()))
                pairs = zip(indices[start:end].tolist(), trials[start:end].tolist(), strict=True)
                yield [(index, trial, self._fields[index]) for index, trial in pairs]
                left -= end - start
                start = end

    def observe(self, indices: NDArray[np.int64], seconds: NDArray[np.float64]) -> None:
        kinds = self._kind[indices]
        np.add.at(self._seconds, kinds, seconds)
        np.add.at(self._weight, kinds, 1)
        weight = self._weight[kinds]
        self._mean[kinds] = mean = self._seconds[kinds] / weight
        self._min_fraction[kinds] = 1 / (MAX_GROWTH * weight)
        # Old timings fade, since machines and their load change during a long sweep.
        self._weight[kinds] = np.minimum(weight, MAX_BATCH_SIZE / MAX_GROWTH)
        self._seconds[kinds] = mean * self._weight[kinds]

    def _batch_size(self, indices: NDArray[np.int64], limit: int, seconds: float) -> int:
        """How many of the next trials fit in a batch. An untimed kind runs alone."""
        for window in (128, MAX_BATCH_SIZE):
            kinds = self._kind[indices[: min(window, limit)]]
            fractions = np.maximum(self._mean[kinds] / seconds, self._min_fraction[kinds])
            count = int(fractions.cumsum().searchsorted(1.0, side="right"))
            if count < window:
                break
        return max(count, 1)

    def _missing(self) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
        step = 1 + 16 * MAX_BATCH_SIZE // len(self._order)
        for first in range(0, len(self._done), step):
            trials, positions = np.nonzero(~self._done[first : first + step, self._order])
            yield self._order[positions], first + trials


def _shuffled(configurations: Sequence[Configuration], shuffle: int) -> NDArray[np.int64]:
    """One of each algorithm comes first, so that the workers compile them side by side."""
    order = np.random.default_rng(shuffle).permutation(len(configurations))
    firsts = {
        configurations[index].algorithm: position for position, index in enumerate(order.tolist())
    }
    positions = list(firsts.values())
    return np.concatenate([order[positions], np.delete(order, positions)])


def _cost_kinds(configurations: Sequence[Configuration]) -> NDArray[np.int64]:
    """Numbers the groups of configurations whose trials should take about equally long."""
    by_setting: dict[str, str] = {}

    def kind(setting: Setting) -> str:
        if setting.code is not None:
            return setting.key
        if setting.key not in by_setting:
            # In built-in code the work is set by counts: of iterations, particles, dimensions.
            counts = [(n, v) for n, v in setting.parameters.items() if isinstance(v, int)]
            if setting.parameters.get("iterations") is None:  # Or by a budget alone.
                counts = [(n, v) for n, v in counts if n in EVALUATION_BUDGET_KEYS] or counts
            by_setting[setting.key] = f"{setting.name} {counts}"
        return by_setting[setting.key]

    numbers: dict[tuple[str, str], int] = {}
    pairs = ((kind(c.algorithm_setting), kind(c.function_setting)) for c in configurations)
    return np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
