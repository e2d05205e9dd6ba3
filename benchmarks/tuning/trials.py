"""Trials run in this process, with the ids and results that a sweep would give them."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from sweep.grid import Configuration, Record, load_grid
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.run.trial import run_trial
from sweep.tuning.race import Race, Request, Runner, Values
from sweep.tuning.stages import Stages

SPACES = Path(__file__).parent / "spaces"
_SCALARS_ONLY = Record(curve=False, best_position=False)


def document(space: str) -> dict[str, Any]:
    return tomllib.loads((SPACES / f"{space}.toml").read_text())


def configurations(space: str, seed: int, values: Mapping[str, Any]) -> list[Configuration]:
    """One setting of a space, on each of its functions."""
    grid = document(space)
    block = {**grid["algorithms"][0], **values}
    return list(load_grid({**grid, "seed": seed, "algorithms": [block]}).configurations())


def errors(each: Iterable[Configuration], trials: Iterable[int]) -> NDArray[np.float64]:
    """A row for each configuration, and a column for each trial."""
    numbers = list(trials)
    return np.array(
        [[run_trial(one, n, _SCALARS_ONLY).error for n in numbers] for one in each], float
    )


def mean_ranks(mean_errors: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of settings (rows) over functions (columns)."""
    return stats.rankdata(mean_errors, axis=0).mean(axis=1)


def tuned(space: SearchSpace, budget: int, run: Runner | None = None) -> Setting:
    """The choice of `sweep tune`, by its own search but without a store or workers."""

    def here(requests: Sequence[Request]) -> list[Values]:
        return [errors(space.grid_of([each]).configurations(), ns) for each, ns in requests]

    stages = Stages(Race(space, run or here))
    for _ in stages.run(budget):
        pass
    assert stages.race.spent * stages.race.functions <= budget
    return stages.finalists[0].draw.setting
