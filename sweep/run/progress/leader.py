"""The best algorithm setting so far, computed cheaply enough for the progress display."""

import time
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sweep.grid import Configuration
from sweep.grid.model import Setting, problem_of
from sweep.store import Results
from sweep.text import printable, show

_REFRESH_SECONDS = 1.0
_MAX_TIME_FRACTION = 0.005
_INFEASIBLE = 1e300


class Leader:
    """Tracks the setting with the best mean rank, ranking by mean result on each function.

    A setting with under half as many trials as another cannot lead, as its results may be luck.
    """

    def __init__(self, configurations: Sequence[Configuration]) -> None:
        self._configurations = configurations
        self._settings = list(dict.fromkeys(each.algorithm_setting for each in configurations))
        functions = dict.fromkeys(each.function_setting for each in configurations)
        problem = dict(zip(functions, _numbered(map(problem_of, functions)), strict=True))
        setting = _numbered(each.algorithm_setting for each in configurations)
        problems = np.array([problem[each.function_setting] for each in configurations])
        cells, self._cell = np.unique(problems * len(self._settings) + setting, return_inverse=True)
        self._problem, self._setting = np.divmod(cells, len(self._settings))
        self._sums, self._counts = np.zeros((2, len(cells)))
        self._name: str | None = None
        self._due = 0.0

    def add_stored(self, results: Results) -> None:
        """Add the trials that earlier launches stored."""
        ids = pa.array([each.config_id for each in self._configurations])
        stored = results.schema().names
        wanted = [n for n in ("best_value", "optimum", "violation", "maximized") if n in stored]
        for part in results.parts(["config_id", *wanted], pc.field("config_id").isin(ids)):
            columns = dict.fromkeys(("violation", "maximized"), np.zeros(len(part)))
            columns |= {name: part[name].cast(pa.float64()).to_numpy() for name in wanted}
            columns["configuration"] = pc.index_in(part["config_id"], ids).to_numpy()
            self.add(columns)

    def add(self, scalars: NDArray[np.void] | dict[str, Any]) -> None:
        """Add trials, with the fields of `worker.SCALARS`."""
        with np.errstate(all="ignore"):
            values = scalars["best_value"] - np.nan_to_num(scalars["optimum"])
            values = np.where(scalars["maximized"] == 1, -values, values)
            values = np.where(np.isnan(values), np.inf, values)
            values = np.where(scalars["violation"] > 0, _INFEASIBLE, values)
            cells = self._cell[scalars["configuration"]]
            np.add.at(self._sums, cells, values)
            np.add.at(self._counts, cells, 1)

    def name(self) -> str | None:
        """The leader's name, or None while no setting is ahead."""
        if (start := time.monotonic()) >= self._due and self._counts.any():
            first = self._first()
            self._name = None if first is None else self._named(self._settings[first])
            self._due = start + max(
                _REFRESH_SECONDS, (time.monotonic() - start) / _MAX_TIME_FRACTION
            )
        return self._name

    def _first(self) -> int | None:
        ran = np.flatnonzero(self._counts)
        means = self._sums[ran] / self._counts[ran]
        levels = np.unique(means, return_inverse=True)[1]
        keys = self._problem[ran] * len(ran) + levels
        ordered, start = np.sort(keys), self._problem[ran] * len(ran)
        before = ordered.searchsorted(start)
        ranked = ordered.searchsorted(start + len(ran)) - before
        middle = (ordered.searchsorted(keys) + ordered.searchsorted(keys, "right")) / 2
        ranks = (middle - before) / ranked
        settings, size = self._setting[ran], len(self._settings)
        trials = np.bincount(settings, self._counts[ran], size)
        scores = np.bincount(settings, ranks, size) / np.bincount(settings, None, size).clip(1)
        scores[2 * trials < trials.max()] = np.inf
        first = int(scores.argmin())
        return first if scores[first] < 0.5 else None

    def _named(self, setting: Setting) -> str:
        """A setting's name, with the parameters that distinguish it from others of that name."""
        head = setting.label or setting.name
        alike = [
            other.parameters for other in self._settings if (other.label or other.name) == head
        ]
        details = ", ".join(
            f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={show(value)}"
            for key, value in setting.parameters.items()
            if value is not None and any(other.get(key) != value for other in alike)
        )
        return printable(f"{head} ({details})" if details else head)


def _numbered(keys: Iterable[Hashable]) -> NDArray[np.int64]:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
