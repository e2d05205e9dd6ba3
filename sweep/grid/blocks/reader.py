"""Reading one [[algorithms]] or [[functions]] block into the axes of each name in it."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from algorithms.engine.algorithm import SwarmAlgorithm
from functions import Parameter
from sweep.errors import InputError
from sweep.grid import limits
from sweep.grid.catalog.code_sources import CodeSources
from sweep.grid.catalog.constraints import checked, named_constraints
from sweep.grid.catalog.entries import (
    BLOCK_KEYS,
    BUILT_IN,
    CatalogEntry,
    built_in,
    constrained,
    unclaimed,
    users,
)
from sweep.grid.catalog.problem_options import (
    LISTS,
    OBJECTIVE_OPTIONS,
    START_BOX,
    listed,
    take_terms,
)
from sweep.grid.identity import setting_key
from sweep.grid.model import Setting
from sweep.grid.parse.axes import Interval, axis, scalar, span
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
PROBES = 8
"""So many settings of each name are drawn to check a block that is tuned."""

Axis = list[dict[str, Any]]
"""Each step sets one key, or several that are zipped."""


@dataclass
class Context:
    """What a block's meaning depends on, besides the block."""

    sources: CodeSources
    defaults: KeyTable
    overrides: list[Override]
    mistakes: GridErrors
    unread: set[str] = field(default_factory=set)
    """The sides with a block that could not be read, whose parameters are therefore unknown."""
    tuning: bool = False


@dataclass
class Variant:
    """One name of a block, with the axes that apply to it."""

    entry: CatalogEntry
    given: KeyTable
    axes: list[Axis] = field(default_factory=list)
    spans: dict[str, Interval] = field(default_factory=dict)

    @property
    def size(self) -> float:
        return math.prod([*map(len, self.axes), *(each.size for each in self.spans.values())])

    @property
    def refused(self) -> set[str]:
        """The keys whose values were mistakes, and which stand at their defaults instead."""
        return self.given.keys() - {key for steps in self.axes for key in steps[0]} - {*self.spans}

    def points(self) -> Iterator[dict[str, Any]]:
        for steps in itertools.product(*self.axes):
            yield {key: value for step in steps for key, value in step.items()}

    def setting(self, point: Mapping[str, Any]) -> Setting:
        entry = self.entry
        given = {key: value for key, value in point.items() if value is not None}
        label = given.pop("label", None) or None
        terms = take_terms(given, entry.terms)
        params = entry.declared.complete(given)
        key = setting_key(entry.name, entry.declared.departures(params) | terms)
        added = (*sorted(entry.declared.optional.intersection(params)), *terms)
        return Setting(key, entry.revision, entry.name, params | terms, label, entry.code, added)


@dataclass
class Block:
    place: KeyPath
    variants: list[Variant]
    exclude: GivenValue | None
    functions: GivenValue | None
    samples: int | None = None
    drawn: bool = False
    """Whether its settings are drawn, by `samples` or by a tuner, and not multiplied out."""

    @property
    def size(self) -> int:
        """How many settings it expands to, at most."""
        most = self.samples or (PROBES * len(self.variants) if self.drawn else math.inf)
        return int(min(most, sum(variant.size for variant in self.variants)))


def read_block(side: str, number: int, source: GivenValue, context: Context) -> Block:
    """Read the `number`th block of a side, noting its mistakes."""
    mistakes = context.mistakes
    keys = table(source, BLOCK_KEYS[side], mistakes)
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
        mistakes.add(source.place, f'the block needs a name, such as name = "{example}"')
    entries = _entries(side, keys, layers, context)
    parameters = [name for entry in entries for name in entry.parameters]
    samples, drawn = None, False
    if side == "algorithms":
        given_samples = None if match("samples", parameters) else _pop_samples(own, overrides)
        drawn = context.tuning
        if given_samples:
            drawn, samples = True, 1  # If the count is a mistake, the ranges are none.
            with mistakes.at(given_samples.place):
                samples = scalar(given_samples.value, SAMPLES)
                drawn = context.tuning or samples is not None
    for word, given in own.items():
        if entries and not match(word, parameters):
            mistakes.add(given.place, stray_key(word, side, parameters))
    for override in overrides:
        override.used = override.used or match(override.key, parameters) is not None

    variants = [Variant(entry, _applicable(entry, layers, mistakes)) for entry in entries]
    is_set = {*keys, *(key for variant in variants for key in variant.given)}
    groups = _zip_groups(keys.get("zip"), parameters, is_set, mistakes) if entries else []
    for index, variant in enumerate(variants):
        if "label" in keys:
            variant.given["label"] = keys["label"]
        values = _values(variant, {key for group in groups for key in group}, drawn, mistakes)
        values["name"] = [each.entry.name for each in variants]
        for group in groups:
            with mistakes.at(keys["zip"].place):
                steps = _zipped(group, values)
                variant.axes.append([steps[index]] if "name" in group and entries[1:] else steps)
        del values["name"]
        alone = (key for key in values if not any(key in group for group in groups))
        variant.axes += [[{key: value} for value in values[key]] for key in alone]
        if (
            drawn
            and sum(len(a) > 1 for a in variant.axes) + len(variant.spans) > limits.SAMPLED_AXES
        ):
            mistakes.add(source.place, f"more axes than the limit of {limits.SAMPLED_AXES}")
            return Block(source.place, [], None, None)
        if not drawn and sum(each.size for each in variants[: index + 1]) > limits.SETTINGS:
            break  # The grid will be refused, so the other names' axes are not worth building.
    return Block(source.place, variants, keys.get("exclude"), keys.get("functions"), samples, drawn)


def _pop_samples(own: KeyTable, overrides: list[Override]) -> GivenValue | None:
    """Take the key from among the parameters: it is the block's only if no algorithm has it."""
    given = None
    for word in [word for word in own if match(word, ["samples"])]:
        given = own.pop(word)
    for override in overrides:
        if match(override.key, ["samples"]) and (given or override.scope):
            given, override.used = override.given, True
    return given


def _entries(
    side: str, keys: KeyTable, layers: list[KeyTable], context: Context
) -> list[CatalogEntry]:
    """What the block names, or nothing if any name is wrong."""
    mistakes = context.mistakes
    names = texts(keys.get("name"), mistakes)
    files = texts(keys.get("files"), mistakes)
    given = {key: given.value for layer in layers for key, given in layer.items()}
    constraints = named_constraints(given) if side == "functions" else {}
    found = []
    for name in names:
        with mistakes.at(keys["name"].place):
            if ":" in name:
                code = _code(name, constraints, files, [*layers[1]], context)
                found.append([users(side, code, given, [*layers[1]])])
            elif constraints:
                code = context.sources.code(checked(constraints), files)
                found.append([constrained(entry, code) for entry in built_in(side, name)])
            else:
                found.append(built_in(side, name))
    if not names or len(found) < len(names):
        context.unread.add(side)
        return []
    entries = [entry for entries in found for entry in entries]
    if files and not any(entry.code for entry in entries):
        mistakes.add(
            keys["files"].place, "only a block that names a file or function of yours takes files"
        )
    return entries


def _code(
    name: str, constraints: dict[str, object], files: list[str], keys: list[str], context: Context
) -> UserCode:
    """A user's function with its constraints, but for a key that is an argument of its own."""

    def ours(code: UserCode) -> dict[str, object]:
        free = [key.name for key in unclaimed(OBJECTIVE_OPTIONS, code.load(), keys)]
        return {role: value for role, value in constraints.items() if role in free}

    try:
        code = context.sources.code({MAIN: name, **checked(constraints)}, files)
    except InputError:
        if not constraints:
            raise
        code = context.sources.code({MAIN: name}, files)
    return context.sources.code({MAIN: name, **checked(ours(code))}, files)


def stray_key(word: str, side: str, parameters: list[str], in_block: bool = True) -> str:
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
    if match(word, ["samples"]):
        return f"{word} belongs in a block of [[algorithms]]"
    if owners[other] and not owners[side]:
        return f"{word} belongs in a block of [[{other}]]"
    keys = [*parameters, *(BLOCK_KEYS[side] if in_block else ())]
    keys += ["samples"] * (in_block and side == "algorithms")
    if owners[side]:
        some = ", ".join(owners[side][:4]) + (" and others" if owners[side][4:] else "")
        return f"{word} is a parameter of {some}, not of this block.\n{allowed(keys)}"
    return unknown("key", word, keys)


def _applicable(entry: CatalogEntry, layers: list[KeyTable], mistakes: GridErrors) -> KeyTable:
    """The entry's parameters as the last layer that sets each gives them."""
    spelt = (respell(layer, entry.parameters, mistakes) for layer in layers)
    return {key: each for layer in spelt for key, each in layer.items() if key in entry.parameters}


def _values(
    variant: Variant, zipped: set[str], drawn: bool, mistakes: GridErrors
) -> dict[str, list[Any]]:
    """The values of each key. Continuous ranges go to the variant's spans instead."""
    parameters = variant.entry.parameters
    values: dict[str, list[Any]] = {}
    for key, given in variant.given.items():
        with mistakes.at(given.place):
            if key == "label":
                if labels := texts(given, mistakes):
                    values[key] = labels
                if labels[1:] and key not in zipped:
                    raise InputError('several labels must move with an axis: zip = ["label", ...]')
            elif drawn and key not in zipped and (found := span(given.value, parameters[key])):
                variant.spans[key] = found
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
    bound = key in BOUNDS or (key in START_BOX and entry.parameters[key].optional)
    return bound and isinstance(entry.declared, Objective)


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
    given: GivenValue | None, parameters: list[str], is_set: set[str], mistakes: GridErrors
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
        mistakes.add(given.place, f"zip lists two or more keys that move together: {example}")
        return []
    known = ["name", "label", *parameters]
    groups = [[match(word, known) or word for word in group] for group in groups]
    flat = [key for group in groups for key in group]
    for key in flat:
        if key not in known:
            mistakes.add(given.place, unknown("key", key, known))
        elif key not in is_set:
            mistakes.add(given.place, f"zip names {key}, which is not set")
        elif flat.count(key) > 1:
            mistakes.add(given.place, f"{key} is zipped twice")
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
