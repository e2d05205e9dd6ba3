"""`sweep.replay`: run one stored trial again, and check that the result is bitwise identical."""

import traceback
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from sweep.compat import ioh_rows
from sweep.errors import InputError, RunError
from sweep.grid import Configuration, Record
from sweep.run.recording.stored_code import (
    STORED_CODE_HINT,
    code_revisions,
    has_code_for,
    saved_grid,
    saved_space,
)
from sweep.run.trial import run_trial
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.columns import LISTS

_COMPARED = ("best_value", "error", "evaluations", *LISTS.names)
_COMPARED_UNLESS_PARAMETERS = ("violation", "exceptions", "target_evaluations")


@dataclass(frozen=True)
class Replay:
    """The comparison of a stored trial with a fresh run of it."""

    trial_id: str
    matches: bool
    differences: tuple[str, ...]
    """The columns that are not bitwise identical."""
    best_value: float
    stored_best_value: float | None
    """None if the stored attempt had failed."""
    revision: str
    stored_revision: str
    has_stored_code: bool = False
    """Whether the directory keeps the code that made the trial."""


def replay(directory: Location, trial_id: str, *, stored_code: bool = False) -> Replay:
    """Run a finished or failed trial again in this process. Nothing is written.

    `trial_id` may be cut short, as long as only one trial's id starts that way. With
    `stored_code`, your own code is taken from the directory, in the revision that made the trial.
    """
    results = Results(directory)
    row = _find_row(results, trial_id.strip().lower())
    configuration = replace(_find_configuration(results, row, stored_code), seed=row["seed"])
    function = configuration.function_setting
    if not function.code and (old := ioh_rows.replay_revision(function.name, row["revision"])):
        configuration = replace(configuration, function_setting=replace(function, revision=old))
    has_stored_code = has_code_for(results.folder, row["revision"])
    record = Record(iterations=tuple(row.get("recorded_iterations") or ()), targets=True)
    try:
        result = run_trial(configuration, row["trial"], record)
    except Exception:
        message = f"Trial {row['trial_id']} failed:\n{traceback.format_exc().rstrip()}"
        if has_stored_code and not stored_code and configuration.revision != row["revision"]:
            message += f"\nThe code has changed since. {STORED_CODE_HINT}"
        raise RunError(message) from None
    parameters = [*results.algorithm_parameters, *results.function_parameters]
    differences = tuple(
        name
        for name in (
            *_COMPARED,
            *(name for name in _COMPARED_UNLESS_PARAMETERS if name not in parameters),
        )
        if row.get(name) not in (None, []) and _bits(row[name]) != _bits(getattr(result, name))
    )
    return Replay(
        trial_id=row["trial_id"],
        matches="best_value" in row and not differences,
        differences=differences,
        best_value=result.best_value,
        stored_best_value=row.get("best_value"),
        revision=configuration.revision,
        stored_revision=row["revision"],
        has_stored_code=has_stored_code,
    )


def _find_row(results: Results, start: str) -> dict[str, Any]:
    wanted = pc.starts_with(pc.field("trial_id"), start)
    ids = results.read(["trial_id"], wanted)
    failures = results.failures().filter(wanted)
    count = len(ids) + len(failures)
    if count == 0:
        raise InputError(
            f"No trial in {results.location} has the id {start!r}. See the trial_id column."
        )
    if count > 1:
        raise InputError(
            f"{count:,} trials have an id that starts with {start!r}. Give more of it."
        )
    return (failures or results.read(where=wanted)).to_pylist()[0]


def _find_configuration(results: Results, row: dict[str, Any], stored_code: bool) -> Configuration:
    """The row's configuration, from the newest saved grid that contains it."""
    config_id, revisions = row["config_id"], set(code_revisions(row["revision"]))
    launches = results.launches()
    grids = [launch["grid"] for launch in reversed(launches)]
    raced = [launch["grid"] for launch in launches if "budget" in launch]
    if stored_code:
        grids.sort(key=lambda grid: -len(revisions & {c["revision"] for c in grid.get("code", ())}))
    tried = []
    problem = None
    for saved in grids:
        if saved in tried:
            continue
        tried.append(saved)
        try:
            if saved in raced:
                candidates = saved_space(results, saved, stored_code).configurations_like(row)
            else:
                candidates = saved_grid(results, saved, stored_code).configurations()
        except InputError as error:
            problem = problem or error
            continue
        for configuration in candidates:
            if configuration.config_id == config_id:
                return configuration
    message = f"No grid saved in {results.location} has configuration {config_id}."
    if not stored_code and has_code_for(results.folder, row["revision"]):
        message += f"\n{STORED_CODE_HINT}"
    raise problem or InputError(message)


def _bits(value: object) -> bytes:
    """The value's bytes, with every NaN made the same, since its sign depends on the processor."""
    numbers = np.asarray(value, np.float64)
    return np.where(np.isnan(numbers), np.nan, numbers).tobytes()
