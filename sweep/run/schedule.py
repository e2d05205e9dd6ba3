"""The order in which missing trials run, and how many travel together."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from algorithms.settings import EVALUATION_BUDGET_KEYS
from sweep.grid import Configuration
from sweep.grid.model import Setting
from sweep.run.worker import Trial, seal

LARGEST_BATCH = 4096

GROWTH = 8
"""A batch trusts an average for at most this many times the trials that it was taken from."""


def batch_seconds(cpus: int) -> float:
    """Long enough to hide the cost of a task, short enough that finished trials do not wait.

    On a large cluster batches grow, to keep to about 300 a second for as long as they may.
    """
    return min(max(cpus / 300, 1.5), 3.0)


class Schedule:
    """Trial 0 of every configuration, then trial 1, and so on, so any prefix is a fair sample.

    Configurations come in a shuffled order. That makes the first minutes speak for the whole
    grid: for the time left, and for whether everything is failing.
    """

    def __init__(
        self, configurations: Sequence[Configuration], done: NDArray[np.bool_], shuffle: int
    ) -> None:
        sealed = cache(seal)
        self._fields = [
            (c.config_id, c.seed, sealed(c.algorithm_setting), sealed(c.function_setting))
            for c in configurations
        ]
        self._done = done
        self._order = _shuffled(configurations, shuffle)
        self._kind = _cost_kinds(configurations)
        kinds = int(self._kind.max()) + 1
        self._seconds = np.zeros(kinds)
        self._weight = np.zeros(kinds)
        self._mean = np.zeros(kinds)
        self._least_share = np.full(kinds, np.inf)

    def batches(
        self, cpus: Callable[[], int], seconds: Callable[[int], float]
    ) -> Iterator[list[Trial]]:
        """Each batch is cut when it is asked for, from the timings known by then."""
        left = self._done.size - int(np.count_nonzero(self._done))
        for indices, trials in self._missing():
            start = 0
            while start < len(indices):
                # Ever smaller batches at the end let all workers finish together.
                most = min(LARGEST_BATCH, 1 + left // (4 * max(cpus(), 1)))
                end = start + self._fitting(indices[start:], most, seconds(cpus()))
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
        self._least_share[kinds] = 1 / (GROWTH * weight)
        # Old timings fade, since machines and their load change during a long sweep.
        self._weight[kinds] = np.minimum(weight, LARGEST_BATCH / GROWTH)
        self._seconds[kinds] = mean * self._weight[kinds]

    def _fitting(self, indices: NDArray[np.int64], most: int, seconds: float) -> int:
        """How many of the next trials fit in a batch. One that was never timed goes alone."""
        for window in (128, LARGEST_BATCH):
            kinds = self._kind[indices[: min(window, most)]]
            shares = np.maximum(self._mean[kinds] / seconds, self._least_share[kinds])
            count = int(shares.cumsum().searchsorted(1.0, side="right"))
            if count < window:
                break
        return max(count, 1)

    def _missing(self) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
        step = 1 + 16 * LARGEST_BATCH // len(self._order)
        for first in range(0, len(self._done), step):
            trials, places = np.nonzero(~self._done[first : first + step, self._order])
            yield self._order[places], first + trials


def _shuffled(configurations: Sequence[Configuration], shuffle: int) -> NDArray[np.int64]:
    """One of each algorithm comes first, so that the workers compile them side by side."""
    order = np.random.default_rng(shuffle).permutation(len(configurations))
    firsts = {configurations[index].algorithm: place for place, index in enumerate(order.tolist())}
    places = list(firsts.values())
    return np.concatenate([order[places], np.delete(order, places)])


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
