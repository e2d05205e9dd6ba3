"""Declaring a function of a benchmark suite, and caching its instances between trials."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

from functions.engine.problem import Problem
from functions.parameters import Declared, Params

if TYPE_CHECKING:
    from functions.suites.engine.recipe import Recipe

CACHE_BYTES = 128 * 2**20
"""The size limit of a process's cache of instances. The oldest are evicted first."""


class MissingData(Exception):
    """A suite's data are not installed, or are not the official ones."""


@dataclass(frozen=True, kw_only=True)
class SuiteFunction(Declared):
    """A numbered function of a benchmark suite, such as BBOB or CEC 2017."""

    suite: str
    number: int
    bound: float
    """Each variable lies between -bound and bound."""

    def bounds(self, params: Params) -> tuple[list[float], list[float]]:
        return [-self.bound] * params["dimensions"], [self.bound] * params["dimensions"]

    def data(self, params: Params) -> bytes | None:
        """What `build` would read from this machine's disk, for a machine that lacks it."""
        return None

    def recipe(self, params: Params, data: bytes | None) -> Recipe:
        raise NotImplementedError

    def build(self, params: Params, data: bytes | None = None) -> Problem:
        """A new problem each time, on an instance that is built and compiled once."""
        key = (self.name, params["dimensions"], params.get("instance"))
        with _cache.lock:
            recipe = _cache.recipes.get(key) or _cache.add(key, self.recipe(params, data))
        return recipe.problem(self.bound)


class _RecipeCache:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.recipes: dict[object, Recipe] = {}
        self._size = 0

    def add(self, key: object, recipe: Recipe) -> Recipe:
        self._size += recipe.size
        while self.recipes and self._size > CACHE_BYTES:
            self._size -= self.recipes.pop(next(iter(self.recipes))).size
        self.recipes[key] = recipe
        return recipe


_cache = _RecipeCache()
