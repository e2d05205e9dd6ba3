"""Running what a directory lacks of the grids before its latest, as their launches left them.

A later grid may have relabelled a configuration, or rerun it with other code. That stands.
"""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import pyarrow.compute as pc

from sweep.errors import InputError, RunError
from sweep.grid import Configuration, Grid
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Pairing, Setting
from sweep.resuming.races import continue_race, log_of
from sweep.run.launch import launch
from sweep.run.options import LaunchOptions
from sweep.run.progress.display import notify
from sweep.run.recording.history import as_earlier, is_race
from sweep.run.recording.stored_code import STORED_CODE_HINT, saved_launch
from sweep.store import Results
from sweep.store.backends.folder import Location
from sweep.store.writer import open_store, writing_to

Launch = Mapping[str, Any]


def complete_earlier(
    directory: Location,
    launches: Sequence[Launch],
    latest: Grid,
    stored_code: bool,
    options: LaunchOptions,
) -> None:
    """Run these launches' missing trials, oldest first. One that cannot run is named and left."""
    results = Results(directory)
    restored: list[tuple[Launch, Grid, SearchSpace | None]] = []
    for record in launches:
        with _warning_on_failure(record):
            restored.append((record, *saved_launch(results, record, stored_code)))
    final = {
        configuration.config_id: (configuration, grid)
        for grid in (*(grid for _, grid, _ in restored), latest)
        for configuration in grid.configurations()
    }
    for record, grid, space in restored:
        results = Results(directory)
        standing, mixes = _standing(record, grid, final, results.manifest.kept_revisions)
        own: LaunchOptions = {**options, "on_change": "keep" if mixes else "stop"}
        with _warning_on_failure(record), _keeping_plan(directory):
            if space is None:
                _complete_grid(directory, record, grid, standing, own)
            elif len(standing) == grid.configuration_count:
                space.grid = as_earlier(grid)
                if log_of(space, results) is None:
                    raise InputError("Its code has changed, or its log was not kept.")
                continue_race(space, directory, record["budget"], own)


def _standing(
    record: Launch,
    grid: Grid,
    final: Mapping[str, tuple[Configuration, Grid]],
    kept: list[list[str]],
) -> tuple[list[Configuration], bool]:
    """The configurations that no later grid has rerun, and whether any was kept beside new code.

    `final` has each as the last grid that holds it has it, and that grid. They are returned with
    its labels. One whose code has been edited is left to that grid.
    """
    standing, mixes, edits = [], False, _edits(record, grid)
    for each in grid.configurations():
        last, holder = final[each.config_id]
        if holder is not grid and _uses(each, edits):
            continue
        was_kept = [each.algorithm, each.function, each.revision, last.revision] in kept
        if was_kept or each.revision == last.revision:
            algorithm = replace(each.algorithm_setting, label=last.label)
            function = replace(each.function_setting, label=last.function_label)
            standing.append(replace(each, algorithm_setting=algorithm, function_setting=function))
            mixes |= was_kept
    return standing, mixes


def _edits(record: Launch, grid: Grid) -> set[str]:
    """The revisions of the user's code that the grid has now, and had not at its launch."""
    launched = {code["revision"] for code in record["grid"].get("code", ())}
    return {code.revision for code in grid.codes} - launched if launched else set()


def _uses(configuration: Configuration, code_revisions: Iterable[str]) -> bool:
    return any(revision in configuration.revision for revision in code_revisions)


def _complete_grid(
    directory: Location,
    record: Launch,
    grid: Grid,
    configurations: Iterable[Configuration],
    options: LaunchOptions,
) -> None:
    attempted = _attempted_trials(Results(directory), record, grid)
    if lacking := [each for each in configurations if attempted[each.config_id] < grid.trials]:
        edits = _edits(record, grid)
        if any(_uses(each, edits) for each in lacking):
            raise InputError(f"Its code has changed since. {STORED_CODE_HINT}")
        if options["progress"]:
            notify(f"Trials are missing from {_described(record)}. --latest leaves it out.")
        ended = launch(as_earlier(_with_only(grid, lacking)), directory, **options)
        if ended.failed:
            raise RunError(f"{ended.failed:,} of its trials failed.")


def _attempted_trials(results: Results, record: Launch, grid: Grid) -> Counter[str]:
    """By configuration, how many of the grid's trials have finished, or failed since its launch.

    That launch tried the older failures again, so they may have had rows that are now lost.
    """
    since = pc.field("finished_at") >= datetime.fromisoformat(record["started_at"])
    planned = (pc.field("seed") == grid.seed) & (pc.field("trial") < grid.trials)
    counts = Counter(results.failures().filter(planned & since)["config_id"].to_pylist())
    for rows in results.parts(["config_id"], planned):
        counts.update(rows["config_id"].to_pylist())
    return counts


def _with_only(grid: Grid, configurations: Iterable[Configuration]) -> Grid:
    """The grid with only these configurations. Equal settings may differ in their labels."""
    functions: dict[tuple[Setting, str | None], int] = {}
    masks: Counter[tuple[Setting, str | None]] = Counter()
    for each in configurations:
        algorithm, function = each.algorithm_setting, each.function_setting
        bit = functions.setdefault((function, function.label), len(functions))
        masks[algorithm, algorithm.label] |= 1 << bit
    return replace(
        grid,
        pairings=tuple(Pairing(algorithm, mask) for (algorithm, _), mask in masks.items()),
        function_settings=tuple(function for function, _ in functions),
    )


@contextmanager
def _keeping_plan(directory: Location) -> Iterator[None]:
    """`status` counts against the plan, which must be the latest grid's even if that never runs."""
    plan = None
    with suppress(RunError):  # The latest grid's launch replaces a damaged one.
        plan = Results(directory).plan()
    try:
        yield
    finally:
        if plan is not None and Results(directory).plan() != plan:
            with open_store(directory, notify) as store, writing_to(store.folder):
                store.set_plan(plan)


@contextmanager
def _warning_on_failure(record: Launch) -> Iterator[None]:
    """An earlier grid may have been given up because it is broken. The latest must still run."""
    try:
        yield
    except (InputError, RunError) as error:
        warnings.warn(f"Trials may be missing from {_described(record)}: {error}", stacklevel=1)


def _described(record: Launch) -> str:
    kind = "race" if is_race(record) else "grid"
    return (
        f"the earlier {kind} {record['grid'].get('name')}, launched at {record.get('started_at')}"
    )
