"""Reading one [[algorithms]] or [[functions]] block into the axes of each name in it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from algorithms.engine.algorithm import SwarmAlgorithm
from functions import Parameter
from functions.engineering.declaration import DesignProblem
from sweep.errors import InputError
from sweep.grid import limits
from sweep.grid.blocks.ablation import ABLATE, defaults_to_restore
from sweep.grid.blocks.combinations import Axis
from sweep.grid.blocks.entry import BlockEntry
from sweep.grid.catalog.code_sources import CodeSources
from sweep.grid.catalog.constraints import checked, named_constraints
from sweep.grid.catalog.entries import (
    BLOCK_KEYS,
    BUILT_IN,
    CatalogEntry,
    built_in,
    keys_not_taken,
    users_entry,
    with_constraints,
)
from sweep.grid.catalog.problem_options import (
    LISTS,
    OBJECTIVE_OPTIONS,
    START_BOUNDS,
    listed,
)
from sweep.grid.model import is_user_name
from sweep.grid.parse.axes import axis, interval_of, scalar
from sweep.grid.parse.errors import GridErrors, KeyPath
from sweep.grid.parse.overrides import Override
from sweep.grid.parse.tables import GivenValue, KeyTable, items, respell, table, texts
from sweep.text import allowed, match, unknown
from sweep.usercode import UserCode
from sweep.usercode.code import MAIN
from sweep.usercode.parameters.objective import BOUNDS, Objective

TOP_KEYS = ("seed", "trials", "timeout", "record", "defaults", "functions", "algorithms", "exclude")

SAMPLES = Parameter(
    "samples", int, None, "settings to draw from the axes, not their product", 1, limits.SETTINGS
)
ALGORITHM_KEYS = (SAMPLES, ABLATE)
"""Keys of an algorithm block, unless one of its algorithms has a parameter of that name."""
CHECKED_SETTINGS = 8
"""How many settings of each algorithm are drawn to validate a block that is tuned."""


@dataclass
class BlockContext:
    """What a block's meaning depends on, besides the block."""

    sources: CodeSources
    defaults: KeyTable
    overrides: list[Override]
    errors: GridErrors
    unread: set[str] = field(default_factory=set)
    """Which of "algorithms" and "functions" have an unreadable block, and so unknown parameters."""
    tuning: bool = False


@dataclass
class Block:
    """One block of a grid, with an entry for each algorithm or function that it names."""

    place: KeyPath
    variants: list[BlockEntry]
    exclude: GivenValue | None
    functions: GivenValue | None
    samples: int | None = None
    drawn: bool = False
    """Whether its settings are drawn, by `samples` or by a tuner, and not multiplied out."""
    ablate: GivenValue | None = None

    @property
    def size(self) -> int:
        """How many settings it expands to, at most."""
        most = self.samples or (CHECKED_SETTINGS * len(self.variants) if self.drawn else math.inf)
        return int(min(most, sum(each.size * (1 + len(each.ablated)) for each in self.variants)))


def read_block(side: str, number: int, source: GivenValue, context: BlockContext) -> Block:
    """Read the `number`th block of a `side`, "algorithms" or "functions", noting its errors."""
    errors = context.errors
    keys = table(source, BLOCK_KEYS[side], errors)
    scopes = ((), (side,), (side, str(number)))
    overrides = [override for override in context.overrides if override.scope in scopes]
    for override in overrides:
        if override.scope and (key := match(override.key, BLOCK_KEYS[side])):
            keys[key], override.used = override.given, True
    own = {key: given for key, given in keys.items() if key not in BLOCK_KEYS[side]}
    defaults = context.defaults if side == "algorithms" else {}

    layers = [defaults, own, *({o.key: o.given} for o in overrides)]
    if "name" not in keys and isinstance(source.value, Mapping):
        example = next(iter(BUILT_IN[side]))
        errors.add(source.place, f'the block needs a name, such as name = "{example}"')
    entries = _entries(side, keys, layers, context)
    parameters = [name for entry in entries for name in entry.parameters]
    samples, drawn, ablate = None, False, None
    if side == "algorithms":
        given_samples, given_ablate = (
            None if match(key.name, parameters) else _pop_key(key.name, own, overrides)
            for key in ALGORITHM_KEYS
        )
        drawn = context.tuning
        if given_samples:
            drawn, samples = True, 1  # A wrong count must not make the ranges wrong too.
            with errors.at(given_samples.place):
                samples = scalar(given_samples.value, SAMPLES)
                drawn = context.tuning or samples is not None
        if given_ablate:
            with errors.at(given_ablate.place):
                if (wanted := scalar(given_ablate.value, ABLATE)) and drawn:
                    raise InputError(
                        "an ablation takes a setting apart, so it does not go with `samples` or "
                        "`sweep tune`. Tune first, and then launch the chosen block with this key"
                    )
                ablate = given_ablate if wanted else None
    for word, given in own.items():
        if entries and not match(word, parameters):
            errors.add(given.place, unknown_key_message(word, side, parameters))
    for override in overrides:
        override.used = override.used or match(override.key, parameters) is not None

    variants = [BlockEntry(entry, _applicable(entry, layers, errors)) for entry in entries]
    is_set = {*keys, *(key for variant in variants for key in variant.given)}
    groups = _zip_groups(keys.get("zip"), parameters, is_set, errors) if entries else []
    for index, variant in enumerate(variants):
        if "label" in keys:
            variant.given["label"] = keys["label"]
        values = _values(variant, {key for group in groups for key in group}, drawn, errors)
        values["name"] = [each.entry.name for each in variants]
        for group in groups:
            with errors.at(keys["zip"].place):
                steps = _zipped(group, values)
                variant.axes.append([steps[index]] if "name" in group and entries[1:] else steps)
        del values["name"]
        alone = (key for key in values if not any(key in group for group in groups))
        variant.axes += [[{key: value} for value in values[key]] for key in alone]
        if ablate:
            variant.ablated = defaults_to_restore(variant, defaults)
        if (
            drawn
            and sum(len(a) > 1 for a in variant.axes) + len(variant.intervals) > limits.SAMPLED_AXES
        ):
            errors.add(source.place, f"more axes than the limit of {limits.SAMPLED_AXES}")
            return Block(source.place, [], None, None)
        if not drawn and sum(each.size for each in variants[: index + 1]) > limits.SETTINGS:
            break  # The grid will be refused, so the other names' axes are not worth building.
    if ablate and sum(each.size for each in variants) > limits.ABLATED_SETTINGS:
        errors.add(ablate.place, f"a block can ablate at most {limits.ABLATED_SETTINGS} settings")
        ablate = None
    exclude, functions = keys.get("exclude"), keys.get("functions")
    return Block(source.place, variants, exclude, functions, samples, drawn, ablate)


def _pop_key(key: str, own: KeyTable, overrides: list[Override]) -> GivenValue | None:
    """Take the key from among the parameters: it is the block's only if no algorithm has it."""
    given = None
    for word in [word for word in own if match(word, [key])]:
        given = own.pop(word)
    for override in overrides:
        if match(override.key, [key]) and (given or override.scope):
            given, override.used = override.given, True
    return given


def _entries(
    side: str, keys: KeyTable, layers: list[KeyTable], context: BlockContext
) -> list[CatalogEntry]:
    """What the block names, or nothing if any name is wrong."""
    errors = context.errors
    names = texts(keys.get("name"), errors)
    files = texts(keys.get("files"), errors)
    given = {key: given.value for layer in layers for key, given in layer.items()}
    constraints = named_constraints(given) if side == "functions" else {}
    found = []
    for name in names:
        with errors.at(keys["name"].place):
            if is_user_name(name):
                code = _code(name, constraints, files, [*layers[1]], context)
                found.append([users_entry(side, code, given, [*layers[1]])])
            elif constraints:
                code = context.sources.code(checked(constraints), files)
                found.append([with_constraints(entry, code) for entry in built_in(side, name)])
            else:
                found.append(built_in(side, name))
    if not names or len(found) < len(names):
        context.unread.add(side)
        return []
    entries = [entry for entries in found for entry in entries]
    if files and not any(entry.code for entry in entries):
        errors.add(
            keys["files"].place, "only a block that names a file or function of yours takes files"
        )
    return entries


def _code(
    name: str,
    constraints: dict[str, object],
    files: list[str],
    keys: list[str],
    context: BlockContext,
) -> UserCode:
    """A user's function with its constraints, unless it has an argument of that key's name."""

    def ours(code: UserCode) -> dict[str, object]:
        free = [key.name for key in keys_not_taken(OBJECTIVE_OPTIONS, code.load(), keys)]
        return {role: value for role, value in constraints.items() if role in free}

    try:
        code = context.sources.code({MAIN: name, **checked(constraints)}, files)
    except InputError:
        if not constraints:
            raise
        code = context.sources.code({MAIN: name}, files)
    return context.sources.code({MAIN: name, **checked(ours(code))}, files)


def unknown_key_message(word: str, side: str, parameters: list[str], in_block: bool = True) -> str:
    """Why `word` is no key here, and where it belongs if that is known."""
    owners = {
        other: [each.name for each in declared.values() if match(word, each.defaults)]
        for other, declared in BUILT_IN.items()
    }
    other = "functions" if side == "algorithms" else "algorithms"
    if match(word, [key.name for key in OBJECTIVE_OPTIONS]):
        if side == "functions":
            return f"{word} is for an objective of your own, not for a built-in function"
        return f"{word} belongs in a block of [[functions]]"
    if match(word, TOP_KEYS):
        return f"{word} belongs at the top of the file, above the first [table]"
    if match(word, [key.name for key in ALGORITHM_KEYS]):
        return f"{word} belongs in a block of [[algorithms]]"
    if owners[other] and not owners[side]:
        return f"{word} belongs in a block of [[{other}]]"
    keys = [*parameters, *(BLOCK_KEYS[side] if in_block else ())]
    keys += [key.name for key in ALGORITHM_KEYS] * (in_block and side == "algorithms")
    if owners[side]:
        some = ", ".join(owners[side][:4]) + (" and others" if owners[side][4:] else "")
        return f"{word} is a parameter of {some}, not of this block.\n{allowed(keys)}"
    return unknown("key", word, keys)


def _applicable(entry: CatalogEntry, layers: list[KeyTable], errors: GridErrors) -> KeyTable:
    """The entry's parameters. Of the defaults, the block and the overrides, the last one wins."""
    spelt = (respell(layer, entry.parameters, errors) for layer in layers)
    return {key: each for layer in spelt for key, each in layer.items() if key in entry.parameters}


def _values(
    variant: BlockEntry, zipped: set[str], drawn: bool, errors: GridErrors
) -> dict[str, list[Any]]:
    """The values of each key. Continuous ranges go to the variant's intervals instead."""
    parameters = variant.entry.parameters
    values: dict[str, list[Any]] = {}
    for key, given in variant.given.items():
        with errors.at(given.place):
            if key == "label":
                if labels := texts(given, errors):
                    values[key] = labels
                if labels[1:] and key not in zipped:
                    raise InputError('several labels must move with an axis: zip = ["label", ...]')
            elif (
                drawn and key not in zipped and (found := interval_of(given.value, parameters[key]))
            ):
                variant.intervals[key] = found
            elif key in LISTS and parameters[key].optional:
                values[key] = [listed(key, given.value)]
            elif _is_per_variable(variant.entry, key):
                values[key] = _bounds_axis(given.value, variant.entry, key, key in zipped)
            elif key == "iterations" and isinstance(variant.entry.declared, SwarmAlgorithm):
                # "none" cancels a value from [defaults], leaving max_evaluations as the only end.
                values[key] = axis(given.value, replace(parameters[key], default=None))
            else:
                values[key] = axis(given.value, parameters[key])
    return values


def _is_per_variable(entry: CatalogEntry, key: str) -> bool:
    bound = key in BOUNDS or (key in START_BOUNDS and entry.parameters[key].optional)
    return bound and isinstance(entry.declared, Objective | DesignProblem)


def _bounds_axis(given: object, entry: CatalogEntry, key: str, zipped: bool) -> list[Any]:
    """For a user's objective a list of numbers is one bound a variable, and not an axis."""
    parameter = entry.parameters[key]
    if not isinstance(given, list) or not given:
        return axis(given, parameter)
    if [] in given:
        raise InputError("an empty list holds no bounds")
    steps = given if zipped or any(isinstance(item, list) for item in given) else [given]
    return [
        tuple(scalar(bound, parameter) for bound in step)
        if isinstance(step, list)
        else scalar(step, parameter)
        for step in steps
    ]


def _zip_groups(
    given: GivenValue | None, parameters: list[str], is_set: set[str], errors: GridErrors
) -> list[list[str]]:
    if given is None:
        return []
    nested = all(isinstance(item.value, list) for item in items(given))
    groups = given.value if nested else [given.value]
    if not groups or not all(
        isinstance(group, list) and group[1:] and all(isinstance(key, str) for key in group)
        for group in groups
    ):
        example = 'zip = ["swarm_size", "iterations"]'
        errors.add(given.place, f"zip lists two or more keys that move together: {example}")
        return []
    known = ["name", "label", *parameters]
    groups = [[match(word, known) or word for word in group] for group in groups]
    flat = [key for group in groups for key in group]
    for key in flat:
        if key not in known:
            errors.add(given.place, unknown("key", key, known))
        elif key not in is_set:
            errors.add(given.place, f"zip names {key}, which is not set")
        elif flat.count(key) > 1:
            errors.add(given.place, f"{key} is zipped twice")
        else:
            continue
        return []
    return groups


def _zipped(group: list[str], values: Mapping[str, list[Any]]) -> Axis:
    """A single value goes with every step, so that `--set` can pin one key of a group."""
    lengths = {key: len(values[key]) for key in group if key in values}
    length = max(lengths.values(), default=1)
    if any(each not in (1, length) for each in lengths.values()):
        counts = ", ".join(f"{key} has {each}" for key, each in lengths.items())
        raise InputError(f"zipped keys need the same number of values, but {counts}")
    return [
        {key: values[key][step % each] for key, each in lengths.items() if key != "name"}
        for step in range(length)
    ]
