"""The stored trials of a paper's grid, picked by parameter."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sweep.analysis.reading.loading import load
from sweep.analysis.reading.study import open_study
from sweep.grid import Grid
from sweep.judge.columns import FAILED, VALUE
from sweep.judge.order import scores
from sweep.judge.trials import best_first

Sample = NDArray[np.float64]


class NoTrialsError(LookupError):
    """An override or failures left a published result with nothing to be compared with."""


class Samples:
    """The errors of a grid's trials. Other trials in the directory are left out."""

    def __init__(self, grid: Grid, directory: str) -> None:
        ids = ",".join(each.config_id for each in grid.configurations())
        where = [f"config_id={ids}", f"seed={grid.seed}", f"trial<{grid.trials}"]
        rows = open_study(directory, where).rows
        if grid.record.iterations:
            recorded = load(
                directory, columns=["trial_id", "recorded_iterations", "recorded_values"]
            )
            rows = rows.merge(recorded, how="left", on="trial_id")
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
        """The errors of each matching configuration's finished trials; NaN counts as infinite."""
        found = [_measured(rows, iteration) for rows in self._matching(where)]
        if not (found := [sample for sample in found if len(sample)]):
            raise NoTrialsError(where)
        return found

    def best(self, **where: Any) -> Sample:
        """The errors of the matching configuration that has the best mean."""
        matching = self._matching(where)
        groups = np.repeat(np.arange(len(matching)), list(map(len, matching)))
        order = best_first(pd.concat(matching), groups, "mean", len(matching))
        return _measured(matching[order.argmin()], None)

    def means(self, **where: Any) -> Sample:
        return np.array([sample.mean() for sample in self.each(**where)])

    def _matching(self, where: dict[str, Any]) -> list[pd.DataFrame]:
        chosen = self._settings
        for name, wanted in where.items():
            values = wanted if isinstance(wanted, list) else [wanted]
            chosen = chosen[chosen[name].isin(values)] if name in chosen else chosen[:0]
        found = [self._rows[name] for name in chosen.get("config_id", [])]
        if not (found := [rows for rows in found if not rows[FAILED].all()]):
            raise NoTrialsError(where)
        return found


def _measured(rows: pd.DataFrame, iteration: int | None) -> Sample:
    if iteration is None:
        return rows[VALUE].dropna().to_numpy(float)
    pairs = rows[["recorded_iterations", "recorded_values"]].dropna().itertuples(index=False)
    return scores([v for at, values in pairs for v in values[at == iteration]]).value
