"""The best algorithm setting so far, computed cheaply enough for the progress display."""

import time
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sweep.grid import Configuration
from sweep.grid.model import Setting
from sweep.judge import order, ranks
from sweep.judge.naming import setting_name, varying_keys
from sweep.judge.problems import problem_of, stated_optima
from sweep.store import Results

_REFRESH_SECONDS = 1.0
_MAX_TIME_FRACTION = 0.005


class Leader:
    """Tracks the setting with the best mean rank, as `sweep summary --overall` would give it."""

    def __init__(self, configurations: Sequence[Configuration]) -> None:
        self._configurations = configurations
        self._settings = list(dict.fromkeys(each.algorithm_setting for each in configurations))
        functions = dict.fromkeys(each.function_setting for each in configurations)
        problem = dict(zip(functions, _numbered(map(problem_of, functions)), strict=True))
        setting = _numbered(each.algorithm_setting for each in configurations)
        problems = np.array([problem[each.function_setting] for each in configurations])
        cells, self._cell = np.unique(problems * len(self._settings) + setting, return_inverse=True)
        self._problem, self._setting = np.divmod(cells, len(self._settings))
        self._totals = order.totals(order.scores([]), np.empty(0, np.intp), len(cells))

        stops = np.array([each.options.get("stop_error") for each in self._settings], float)
        largest = np.full(len(functions), np.nan)
        np.fmax.at(largest, problems, stops[setting])
        self._tied_error = largest[problems]
        optima = stated_optima(functions)
        self._stated = np.array([each.function_setting in optima for each in configurations])
        self._optimum = np.array([optima.get(c.function_setting) for c in configurations], float)
        self._name: str | None = None
        self._due = 0.0

    def add_stored(self, results: Results) -> None:
        """Add the trials that earlier launches stored."""
        ids = pa.array([each.config_id for each in self._configurations])
        stored = {*results.schema().names} - {
            *results.algorithm_parameters,
            *results.function_parameters,
        }
        wanted = [n for n in ("best_value", "optimum", "violation", "maximized") if n in stored]
        for part in results.parts(["config_id", *wanted], pc.field("config_id").isin(ids)):
            columns = dict.fromkeys(("violation", "maximized"), np.zeros(len(part)))
            columns |= {name: part[name].cast(pa.float64()).to_numpy() for name in wanted}
            columns["configuration"] = pc.index_in(part["config_id"], ids).to_numpy()
            self.add(columns)

    def add(self, scalars: NDArray[np.void] | dict[str, Any]) -> None:
        """Add finished trials, with the fields of `worker.SCALARS`."""
        indices, sense = scalars["configuration"], np.where(scalars["maximized"] == 1, -1.0, 1.0)
        optimum = np.where(self._stated[indices], self._optimum[indices], scalars["optimum"])
        with np.errstate(all="ignore"):
            errors = sense * (scalars["best_value"] - optimum)
        errors = order.zero_solved(errors, 0, self._tied_error[indices])
        values = np.where(np.isnan(optimum), sense * scalars["best_value"], errors)
        self._count(order.scores(values, scalars["violation"]), indices)

    def add_failures(self, indices: Sequence[int]) -> None:
        """Add a failed trial of each of these configurations."""
        self._count(order.scores(np.zeros(len(indices)), failed=True), np.array(indices, np.intp))

    def name(self) -> str | None:
        """The leader's name, or None while no setting is ahead."""
        if (start := time.monotonic()) >= self._due and self._totals.any():
            first = self._first()
            self._name = None if first is None else self._named(self._settings[first])
            elapsed = time.monotonic() - start
            self._due = start + max(_REFRESH_SECONDS, elapsed / _MAX_TIME_FRACTION)
        return self._name

    def _count(self, trials: order.Scores, indices: NDArray[np.intp]) -> None:
        cells, group = np.unique(self._cell[indices], return_inverse=True)
        with np.errstate(all="ignore"):
            self._totals[:, cells] += order.totals(trials, group, len(cells))

    def _first(self) -> int | None:
        standings = order.standings_of_totals(self._totals)
        table = ranks.order_table(standings.order, self._problem, self._setting)
        table = table[~np.isnan(table).all(axis=1)]
        ranked = np.flatnonzero(ranks.complete_contenders(table))
        if len(ranked) < 2:
            return None
        means = ranks.mean_ranks(table[:, ranked])
        trials = np.bincount(self._setting, self._totals[0])[ranked]
        first = np.where(ranks.is_undersampled(trials, trials.max()), np.inf, means).argmin()
        return int(ranked[first]) if means[first] < means.max() else None

    def _named(self, setting: Setting) -> str:
        head = setting.label or setting.name
        alike = [each.parameters for each in self._settings if (each.label or each.name) == head]
        return setting_name(head, {key: setting.parameters.get(key) for key in varying_keys(alike)})


def _numbered(keys: Iterable[Hashable]) -> NDArray[np.int64]:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
