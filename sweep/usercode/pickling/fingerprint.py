"""Hashing a function that no file holds, so that every run of its program gives the same hash.

Its pickle would not do: that holds file names, line numbers and random ids.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from types import CodeType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from functions.introspection import (
    ORIGINAL_ATTRIBUTE,
    arguments_of,
    evaluate_conditions,
    has_njit,
    names_used,
    python_function,
    takes_swarm,
)
from sweep.compat.moved_names import public_name, released_pickle
from sweep.usercode.runtime.seeding import global_generators, is_generator

_NAMED_STEPS = 4


class Fingerprint(NamedTuple):
    """The hashes from which the revision of a function is made."""

    core: str
    """Stored revisions begin with this hash, so what it covers may never change."""
    rest: bytes
    """A hash of what `core` misses; empty if that is nothing."""
    parts: dict[str, str]
    """A hash for each variable and attribute, by which a change can be named."""


class _Variable(NamedTuple):
    name: str
    value: object


def fingerprint(function: Callable[..., Any], name: str, release: int) -> Fingerprint:
    """Hash a function. Names of ours count as pickled by `release`: see `compat.moved_names`."""
    walk = _ContentWalker(release)
    core = hashlib.blake2b(digest_size=6)
    for piece in walk.content(function, (name,)):
        core.update(piece)
    if _is_decorated_algorithm(function):
        # On a plain algorithm, the decorator and its options can change the last bits of a result.
        walk.missed.append((repr(sorted(vars(function)["targetoptions"].items())), (name, "njit")))
    rest, is_empty = hashlib.blake2b(digest_size=6), True
    while walk.missed:
        for piece in walk.content(*walk.missed.pop(0)):
            rest.update(piece)
            is_empty = False
    parts = {".".join(path): part.hexdigest() for path, part in walk.parts.items()}
    return Fingerprint(core.hexdigest(), b"" if is_empty else rest.digest(), parts)


def _is_decorated_algorithm(function: Any) -> bool:
    """An algorithm's first argument may have any name, but an objective's has no bounds."""
    names = [each.name for each in arguments_of(function)] if has_njit(function) else []
    if len(names) < 2 or takes_swarm(function):
        return False
    used = set(names_used(function.py_func.__code__))
    return names[0] == "problem" or bool(used & {"lower", "upper", "dimensions", "batch"})


class _ContentWalker:
    """Visits a function's code and every value that it refers to."""

    def __init__(self, release: int) -> None:
        self._release = release
        self.parts: dict[tuple[str, ...], Any] = defaultdict(
            partial(hashlib.blake2b, digest_size=6)
        )
        self.missed: list[tuple[object, tuple[str, ...]]] = []
        self._seen: dict[int, object] = {}

    def content(self, thing: Any, path: tuple[str, ...]) -> Iterator[bytes]:
        """All that decides what `thing` does: its code, and the values that the code refers to."""
        if type(thing) is _Variable:
            thing, path = thing.value, (*path, thing.name)
        thing = python_function(thing)
        if thing is None or isinstance(thing, str | bytes | int | float | complex):
            yield self._noted(repr(thing), path)
        elif isinstance(thing, ModuleType | MemberDescriptorType):
            yield self._noted(thing.__name__, path)
        elif isinstance(thing, set | frozenset):
            yield self._noted(repr(sorted(map(repr, thing))), path)
        elif isinstance(thing, list | tuple | dict):
            yield self._noted(f"{type(thing).__name__} {len(thing)}", path)
            for item in thing.items() if isinstance(thing, dict) else thing:
                named = isinstance(thing, dict) and isinstance(item[0], str) and len(thing) < 100
                yield from self.content(item, (*path, item[0]) if named else path)
        elif is_generator(thing) and thing in global_generators().values():
            yield self._noted("a global generator", path)
        elif id(thing) not in self._seen:
            self._seen[id(thing)] = thing
            if public := public_name(thing):
                yield self._noted(released_pickle(public, self._release), path)
                return
            if hidden := _hidden_parts(thing):
                self.missed.append((hidden, path))
            if (parts := _parts(thing)) is not None:
                yield from self.content(parts, path)
                return
            yield self._noted(cloudpickle.dumps(thing), path)
            if len(path) == 1 and not isinstance(thing, type):
                for name, value in getattr(thing, "__dict__", {}).items():
                    with suppress(Exception):  # Its class may leave this one out of its pickle.
                        self._noted(cloudpickle.dumps(value), (*path, name))

    def _noted(self, piece: str | bytes, path: tuple[str, ...]) -> bytes:
        piece = piece if isinstance(piece, bytes) else piece.encode()
        self.parts[path[:_NAMED_STEPS]].update(piece)
        return piece


def _parts(thing: Any) -> tuple[object, ...] | None:
    """What to hash in place of an object, or None to hash its pickle."""
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, thing.co_varnames, thing.co_consts
    if isinstance(thing, partial):
        return thing.func, thing.args, thing.keywords
    if isinstance(thing, property):
        return (thing.fget,)
    if isinstance(thing, cached_property):
        return (thing.func,)
    if hasattr(thing, "__func__"):
        return thing.__func__, getattr(thing, "__self__", None)
    if not needs_pickling(thing if isinstance(thing, FunctionType | type) else type(thing)):
        return None
    if isinstance(thing, FunctionType):
        used = {
            n: thing.__globals__[n] for n in names_used(thing.__code__) if n in thing.__globals__
        }
        cells = zip(thing.__code__.co_freevars, thing.__closure__ or (), strict=True)
        closure = [_Variable(name, cell.cell_contents) for name, cell in cells]
        declared = [
            vars(thing).get(ORIGINAL_ATTRIBUTE),
            *map(str, evaluate_conditions(thing).items()),
        ]
        parts = thing.__code__, thing.__defaults__, thing.__kwdefaults__, used, closure
        return *parts, *filter(None, declared)
    if isinstance(thing, type):
        own = {n: v for n, v in vars(thing).items() if isinstance(v, FunctionType) or n[0] != "_"}
        return thing.__bases__, own
    return type(thing), getattr(thing, "__dict__", None)


def _hidden_parts(thing: Any) -> dict[str, object]:
    """What `_parts` misses: functions' attributes, private ones, slots, and what a cache wraps."""
    if hasattr(type(thing), "cache_info") and hasattr(thing, "__qualname__"):
        return {"wrapped": thing.__wrapped__} if needs_pickling(thing) else {}
    if not needs_pickling(thing if isinstance(thing, FunctionType | type) else type(thing)):
        return {}
    if isinstance(thing, FunctionType):
        return {name: value for name, value in vars(thing).items() if not name.startswith("__")}
    if isinstance(thing, type):
        return {
            name: value
            for name, value in vars(thing).items()
            if name[0] == "_"
            and not isinstance(value, FunctionType)
            and (isinstance(value, staticmethod | classmethod) or name[-1] != "_")
            and not name.startswith("_abc_")
        }
    slots = (
        name
        for kind in type(thing).__mro__
        if "__slots__" in vars(kind)
        for name, value in vars(kind).items()
        if isinstance(value, MemberDescriptorType)
    )
    return {name: getattr(thing, name, None) for name in slots}


def needs_pickling(thing: Any) -> bool:
    """Whether another process could not import this function or class by name."""
    return thing.__module__ in ("__main__", None) or "<" in thing.__qualname__
