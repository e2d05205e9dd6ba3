"""The stored trials of a paper's grid, picked by parameter."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.reading.loading import load
from sweep.grid import Grid

Sample = NDArray[np.float64]


class NoTrialsError(LookupError):
    """An override or failures left a published result with nothing to be compared with."""


class Samples:
    """The errors of a grid's trials. Other trials in the directory are left out."""

    def __init__(self, grid: Grid, directory: str) -> None:
        recorded = ["recorded_iterations", "recorded_values"] * bool(grid.record.iterations)
        rows = load(directory, columns=["config_id", "seed", "trial", "error", *recorded])
        rows = rows[(rows["seed"] == grid.seed) & (rows["trial"] < grid.trials)]
        self._rows = dict(iter(rows.groupby("config_id")))
        self._settings = pd.DataFrame(
            {
                "config_id": c.config_id,
                "algorithm": c.algorithm,
                "function": c.function,
                "label": c.label,
                "dimensions": c.dimensions,
                **c.parameters,
            }
            for c in grid.configurations()
            if c.config_id in self._rows
        )

    def each(self, iteration: int | None = None, **where: Any) -> list[Sample]:
        """The errors of each matching configuration; NaN counts as infinite."""
        chosen = self._settings
        for name, wanted in where.items():
            values = wanted if isinstance(wanted, list) else [wanted]
            chosen = chosen[chosen[name].isin(values)] if name in chosen else chosen[:0]
        found = [_measured(self._rows[name], iteration) for name in chosen.get("config_id", [])]
        found = [np.where(np.isnan(sample), np.inf, sample) for sample in found if len(sample)]
        if not found:
            raise NoTrialsError(where)
        return found

    def best(self, **where: Any) -> Sample:
        """The errors of the matching configuration with the lowest mean."""
        return min(self.each(**where), key=lambda sample: sample.mean())

    def means(self, **where: Any) -> Sample:
        return np.array([sample.mean() for sample in self.each(**where)])


def _measured(rows: pd.DataFrame, iteration: int | None) -> Sample:
    if iteration is None:
        return rows["error"].to_numpy(float)
    pairs = rows[["recorded_iterations", "recorded_values"]].dropna().itertuples(index=False)
    return np.array([v for at, values in pairs for v in values[at == iteration]], float)
