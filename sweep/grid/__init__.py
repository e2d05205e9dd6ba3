"""The grid language: from a file or a dict to validated configurations."""

from sweep.grid.loading import GridSource, load_grid, restore_grid
from sweep.grid.model import RESULT_COLUMNS, Configuration, Grid, Record, trial_id
from sweep.grid.parse.overrides import Overrides

__all__ = [
    "RESULT_COLUMNS",
    "Configuration",
    "Grid",
    "GridSource",
    "Overrides",
    "Record",
    "load_grid",
    "restore_grid",
    "trial_id",
]
