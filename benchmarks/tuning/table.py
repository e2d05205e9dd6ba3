"""Every trial of the 441 settings, run once and kept, so that many races can be replayed on it."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tuning.trials import SPACES, errors
from sweep.grid import load_grid

GRID = SPACES / "ds-pso-441.toml"
TRIALS = 250
_AT_ONCE = 25


def table(folder: Path) -> NDArray[np.float64]:
    """Errors by setting, function and trial. What `folder` lacks of them is run."""
    grid = load_grid(GRID)
    pieces = []
    for first in range(0, TRIALS, _AT_ONCE):
        path = folder / f"table-{first}.npy"
        if not path.exists():
            np.save(path, errors(grid.configurations(), range(first, first + _AT_ONCE)))
        pieces.append(np.load(path))
    return np.hstack(pieces).reshape(len(grid.pairings), -1, TRIALS)
