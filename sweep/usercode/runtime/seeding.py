"""Seeding the random generators that users' code draws from without being handed one."""

import hashlib
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from types import FunctionType, MethodType, ModuleType
from typing import Any

_DEPTH, _ITEMS = 5, 100
"""How far `generators_in` looks: this many steps from a module, and no list longer than this."""

_current: list["Seeds"] = []


class Seeds:
    """Seeds any number of generators from one seed, with a different stream for each."""

    def __init__(self, seed: bytes, undo: Callable[..., object]) -> None:
        self._seed, self._undo = seed, undo

    def number(self, stream: str) -> int:
        return int.from_bytes(
            hashlib.blake2b(self._seed + stream.encode(), digest_size=16).digest()
        )

    def apply(self, generators: Mapping[str, Any]) -> None:
        import numpy as np

        for name, generator in generators.items():
            number = self.number(name)
            if isinstance(generator, random.Random):
                self._undo(generator.setstate, generator.getstate())
                generator.seed(number)
            elif isinstance(generator, np.random.RandomState):
                state = generator.get_state(legacy=False)
                if state["bit_generator"] == "MT19937":  # NumPy reads a list much faster.
                    state["state"]["key"] = state["state"]["key"].tolist()
                self._undo(generator.set_state, state)
                generator.seed([number >> shift & 0xFFFFFFFF for shift in range(0, 128, 32)])
            else:
                bits = generator.bit_generator
                self._undo(setattr, bits, "state", bits.state)
                bits.state = type(bits)(number).state

    def apply_to_numba(self) -> None:
        """Compiled code has generators of its own for `np.random` and `random`, one a thread."""
        from functions.compiled.numba_internals.random_state import seed_generator

        for name in ("np", "py"):
            self._undo(seed_generator(name, self.number(f"numba {name}").to_bytes(16)))


@contextmanager
def seeded(seed: bytes, numba: bool = True) -> Iterator[Seeds]:
    """Seed the global generators, and put back afterwards every one that was seeded."""
    with ExitStack() as stack:
        seeds = Seeds(seed, stack.callback)
        seeds.apply(global_generators())
        if numba:
            seeds.apply_to_numba()
        _current.append(seeds)
        stack.callback(_current.pop)
        yield seeds


def seed_new_generators(generators: Mapping[str, Any]) -> None:
    """Seed the generators of a module that a trial has just imported."""
    if _current:
        _current[-1].apply(generators)


def global_generators() -> dict[str, Any]:
    """The objects behind the functions of `numpy.random` and `random`."""
    return {name: import_module(name).random.__self__ for name in ("numpy.random", "random")}


def is_generator(thing: object) -> bool:
    kinds: tuple[type, ...] = (random.Random,)
    if numpy := sys.modules.get("numpy.random"):
        kinds += (numpy.Generator, numpy.RandomState)
    return issubclass(type(thing), kinds) and type(thing) is not random.SystemRandom


def generators_in(modules: Mapping[str, ModuleType]) -> dict[str, Any]:
    """The generators that these modules hold, in variables or in objects, by where they are."""
    found = {}
    seen = set(map(id, global_generators().values()))
    level: list[tuple[str, Any]] = [(name, modules[name]) for name in sorted(modules)]
    for depth in range(_DEPTH):
        below = []
        for path, thing in level:
            if id(thing) not in seen and not (depth and issubclass(type(thing), ModuleType)):
                seen.add(id(thing))
                if is_generator(thing):
                    found[path] = thing
                else:
                    below += [(f"{path}.{key}", part) for key, part in _parts(thing, modules)]
        level = below
    return found


def _parts(thing: Any, modules: Mapping[str, ModuleType]) -> list[tuple[object, object]]:
    kind = type(thing)
    if kind in (list, tuple, dict):
        items = thing.values() if kind is dict else thing
        return [*enumerate(items)] if len(thing) <= _ITEMS else []
    if kind is partial:
        return [*enumerate([thing.func, *thing.args]), *thing.keywords.items()]
    if kind is MethodType:
        return [("self", thing.__self__)]
    if issubclass(kind, type | FunctionType) and thing.__module__ not in modules:
        return []
    try:
        own = object.__getattribute__(thing, "__dict__")
        parts = [(key, part) for key, part in own.items() if not str(key).startswith("__")]
        if kind is FunctionType:
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            defaults = [*(thing.__defaults__ or ()), *(thing.__kwdefaults__ or {}).values()]
            parts += enumerate(cells + defaults)
    except (AttributeError, ValueError):
        return []
    return parts
