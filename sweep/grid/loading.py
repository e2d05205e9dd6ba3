"""From a file, a dict or a saved grid to a validated Grid."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from functions import Parameter
from sweep.competitions import COMPETITIONS
from sweep.errors import InputError
from sweep.grid import limits
from sweep.grid.blocks.reader import (
    ALGORITHM_KEYS,
    TOP_KEYS,
    Block,
    BlockContext,
    read_block,
    unknown_key_message,
)
from sweep.grid.catalog.code_sources import CodeSources, Stored
from sweep.grid.catalog.entries import BUILT_IN
from sweep.grid.catalog.traits import with_traits
from sweep.grid.expand.expansion import Expansion, check_size, expand
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import OPTIONAL_COLUMNS, Grid, Record
from sweep.grid.parse.axes import axis, scalar
from sweep.grid.parse.errors import GridErrors, KeyPath
from sweep.grid.parse.overrides import Override, Overrides, pairs
from sweep.grid.parse.tables import GivenValue, KeyTable, items, table
from sweep.grid.parse.toml_file import read_document
from sweep.text import did_you_mean, match, show, unknown
from sweep.usercode.discover.naming import name_functions

GridSource = str | os.PathLike[str] | Mapping[str, Any] | Grid

TOP_LEVEL = (
    Parameter("seed", int, 0, "decides every random number of the sweep", 0, limits.INTEGER),
    Parameter("trials", int, 1, "runs of each configuration", 1, limits.TRIALS),
    Parameter("timeout", float, None, "seconds that one trial may take", above=0),
)
RECORD = (
    Parameter("curve", bool, True, "keep the convergence curve"),
    Parameter(
        "checkpoints",
        str,
        None,
        "add this competition's checkpoints to the curve",
        choices=tuple(COMPETITIONS),
    ),
    Parameter("best_position", bool, True, "keep the best position"),
    Parameter("targets", bool, False, "keep the evaluation at which each target was first met"),
    Parameter("diversity", bool, False, "keep the population's spread at each point of the curve"),
)
RECORD_ITERATIONS = Parameter("iterations", int, 0, "keep the best value after these", minimum=1)


class _GridInput(NamedTuple):
    """A grid before validation: its TOML document, overrides, name and folder."""

    document: Mapping[str, Any]
    overrides: list[Any]
    name: str
    base: Path
    errors: GridErrors
    code: Sequence[Any] = ()
    was_launched: bool = False
    """Whether it is a saved grid, with nothing changed."""


def load_grid(source: GridSource, overrides: Overrides = ()) -> Grid:
    """Validate a grid file or dict. Raises InputError that lists all of its errors."""
    if isinstance(source, Grid) and not overrides:
        # A job that an earlier release queued has no traits yet.
        return replace(source, function_settings=tuple(map(with_traits, source.function_settings)))
    return _build(_read_input(source, overrides))[0]


def restore_grid(
    saved: Mapping[str, Any], overrides: Overrides = (), stored: Stored | None = None
) -> Grid:
    """The grid that `saved` came from, with the user's code as `stored` has it, or as it is now.

    The code is sought where the grid lay or, if that folder is gone, in the working directory.
    """
    return _build(_saved_input(saved, overrides), stored)[0]


def load_space(source: GridSource, overrides: Overrides = ()) -> SearchSpace:
    """Validate a grid for a tuner: ranges may be continuous, and their product of any size."""
    return SearchSpace(*_build(_read_input(source, overrides), tuning=True))


def restore_space(
    saved: Mapping[str, Any], overrides: Overrides = (), stored: Stored | None = None
) -> SearchSpace:
    """As `restore_grid`, for a grid that was tuned."""
    return SearchSpace(*_build(_saved_input(saved, overrides), stored, tuning=True))


def _read_input(source: GridSource, overrides: Overrides) -> _GridInput:
    if isinstance(source, Grid):
        return _saved_input(source.saved, overrides)
    if isinstance(source, Mapping):
        return _GridInput(source, pairs(overrides), "sweep", Path.cwd(), GridErrors("the grid", {}))
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a grid is a path or a dict, not {type(source).__name__}")
    path = Path(source)
    document, lines = read_document(path)
    base = path.absolute().parent.resolve()
    return _GridInput(document, pairs(overrides), path.stem, base, GridErrors(str(path), lines))


def _saved_input(saved: Mapping[str, Any], overrides: Overrides) -> _GridInput:
    base = Path(saved["base"])
    return _GridInput(
        saved["document"],
        [*saved["overrides"], *pairs(overrides)],
        saved["name"],
        base if base.is_dir() else Path.cwd(),
        GridErrors("the saved grid", {}),
        saved.get("code", ()),
        was_launched=not overrides,
    )


def _build(
    source: _GridInput, stored: Stored | None = None, tuning: bool = False
) -> tuple[Grid, Expansion]:
    document, settings, name, base, errors, code, was_launched = source
    document, settings = plain = _plain([document, settings])
    sources = CodeSources(base, name_functions(plain, base), code, stored)
    overrides = [Override.of(key, value) for key, value in settings]

    top = _table(GivenValue(document, ()), (), TOP_KEYS, overrides, errors)
    for key in top.keys() - TOP_KEYS:
        errors.add(top[key].place, _unknown_top_level_key(key))
    seed, trials, timeout = (_scalar(top, parameter, errors) for parameter in TOP_LEVEL)
    record = _record(top.get("record"), overrides, errors)
    defaults = _table(top.get("defaults"), ("defaults",), None, overrides, errors)

    unused = [override for override in overrides if not override.used]
    context = BlockContext(sources, defaults, unused, errors, tuning=tuning)
    blocks = {side: _blocks(side, top, context) for side in ("algorithms", "functions")}
    _check_all_used(context, blocks)
    if not check_size(blocks, 1 if tuning else trials, errors):
        errors.raise_any()
    expansion = expand(blocks, top.get("exclude"), seed, errors, was_launched)
    errors.raise_any()
    if not any(pairing.functions for pairing in expansion.pairings):
        errors.add((), "`exclude` and `functions` leave no configuration to run")
        errors.raise_any()

    saved = {"name": name, "base": str(base), "document": document, "overrides": settings}
    grid = Grid(
        name=name,
        seed=seed,
        trials=trials,
        timeout=timeout,
        record=record,
        algorithm_columns=expansion.columns["algorithms"],
        function_columns=expansion.columns["functions"],
        files=tuple(sorted({path for each in sources.codes for path in each.paths})),
        codes=sources.codes,
        saved=saved | ({"code": sources.saved} if sources.saved else {}),
        pairings=tuple(expansion.pairings),
        function_settings=tuple(expansion.functions),
        conditions=tuple(expansion.conditions),
        ablations=tuple(expansion.ablations),
    )
    for column in {*grid.algorithm_columns, *grid.function_columns} & {*grid.optional_columns}:
        keys = " or ".join(OPTIONAL_COLUMNS[column])
        errors.add((), f"your parameter {column} has the name of a column for {keys}. Rename it")
    errors.raise_any()
    return grid, expansion


def _plain(value: Any, depth: int = 0) -> Any:
    """What Python callers pass (tuples, ranges, arrays, paths), as a file would hold it."""
    if depth > 20:
        raise InputError("the grid's lists and tables are nested too deep")
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    if isinstance(value, range):
        value = value[: limits.AXIS_VALUES + 1]
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _table(
    given: GivenValue | None,
    scope: KeyPath,
    keys: tuple[str, ...] | None,
    overrides: list[Override],
    errors: GridErrors,
) -> KeyTable:
    """A table with its overrides applied. Without `keys`, it takes any key."""
    entries = table(given, keys or (), errors)
    for override in overrides:
        key = match(override.key, keys or entries)
        if override.scope == scope and (key or keys is None):
            entries[key or override.key], override.used = override.given, True
    return entries


def _scalar(entries: KeyTable, parameter: Parameter, errors: GridErrors) -> Any:
    if given := entries.get(parameter.name):
        with errors.at(given.place):
            return scalar(given.value, parameter)
    return parameter.default


def _record(given: GivenValue | None, overrides: list[Override], errors: GridErrors) -> Record:
    keys = tuple(parameter.name for parameter in (*RECORD, RECORD_ITERATIONS))
    entries = _table(given, ("record",), keys, overrides, errors)
    for key in entries.keys() - keys:
        misplaced = match(key, TOP_KEYS) and unknown_key_message(key, "algorithms", [])
        errors.add(entries[key].place, misplaced or unknown("key", key, keys))
    iterations: set[int] = set()
    if (wanted := entries.get("iterations")) and wanted.value != []:
        with errors.at(wanted.place):
            iterations = set(axis(wanted.value, RECORD_ITERATIONS))
    kept = {parameter.name: _scalar(entries, parameter, errors) for parameter in RECORD}
    if kept["diversity"] and not kept["curve"]:
        message = "diversity is kept at the points of the curve, so it needs curve = true"
        errors.add(entries["diversity"].place, message)
    return Record(iterations=tuple(sorted(iterations)), **kept)


def _blocks(side: str, top: KeyTable, context: BlockContext) -> list[Block]:
    sources = items(top.get(side))
    example = f'[[{side}]] with name = "{next(iter(BUILT_IN[side]))}"'
    if not sources or any(isinstance(source.value, str) for source in sources):
        context.unread.add(side)
        if sources or not any(did_you_mean(key, [side]) for key in top.keys() - TOP_KEYS):
            context.errors.add((side,), f"the grid needs at least one block such as {example}")
        return []
    blocks: list[Block] = []
    size = 0
    for number, source in enumerate(sources, start=1):
        blocks.append(read_block(side, number, source, context))
        size += blocks[-1].size
        if size > limits.SETTINGS:
            context.unread.add(side)
            break
    return blocks


def _unknown_top_level_key(key: str) -> str:
    for side, home in (("algorithms", "[defaults] or a block"), ("functions", "a block")):
        if any(match(key, declared.defaults) for declared in BUILT_IN[side].values()):
            return f"{key} belongs in {home} of [[{side}]]"
    if match(key, [each.name for each in ALGORITHM_KEYS]):
        return unknown_key_message(key, "algorithms", [])
    return unknown("key", key, TOP_KEYS)


def _check_all_used(context: BlockContext, blocks: dict[str, list[Block]]) -> None:
    """Refuse a default or an override that nothing takes: it is most likely misspelt."""
    taken = {
        side: [key for block in blocks[side] for v in block.variants for key in v.entry.parameters]
        for side in blocks
    }
    anywhere = [key for declared in BUILT_IN["algorithms"].values() for key in declared.defaults]
    for key, given in context.defaults.items():
        if "algorithms" not in context.unread and not match(key, taken["algorithms"] + anywhere):
            message = unknown_key_message(key, "algorithms", taken["algorithms"], in_block=False)
            context.errors.add(given.place, message)
    for override in context.overrides:
        if not override.used and not context.unread:
            keys = [*(p.name for p in TOP_LEVEL), *taken["algorithms"], *taken["functions"]]
            path = str(override.given.place[-1])
            context.errors.add(
                override.given.place,
                f"nothing in this grid takes {show(path)}.{did_you_mean(override.key, keys)} "
                "Keys look like trials, iterations, record.curve, functions.dimensions or "
                "algorithms.2.swarm_size",
            )
