"""Copying a user's function, and every helper that it calls, so that Numba can compile them.

The copy also hashes all that determines the compiled code: the functions' bytecode, and the globals
that Numba freezes into it. A cache keyed on that hash cannot go stale.
"""

import dis
import hashlib
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from algorithms.engine.checked.error_messages import explained
from algorithms.engine.checked.numpy_additions import substitute
from functions.compiled.numba_internals import dispatchers
from functions.compiled.numba_internals.compilation import user_code_options
from functions.introspection import names_used, nested_code, python_function, takes_swarm

_ROOT = Path(__file__).parents[3]
_OUR_FOLDERS = [_ROOT / package for package in ("algorithms", "functions", "sweep")]
_VERSIONED = {
    **dict.fromkeys(sys.stdlib_module_names, Path(dis.__file__).parent),
    **{package.__name__: Path(package.__path__[0]) for package in (np, numba)},
}
"""The folders of the packages whose versions are already part of the cache key."""
_CODE_FIELDS = (
    *("co_name", "co_code", "co_names", "co_varnames", "co_freevars", "co_cellvars", "co_flags"),
    *("co_argcount", "co_kwonlyargcount", "co_exceptiontable", "co_firstlineno", "co_linetable"),
)
_FROZEN_BYTES = 10**6
"""Numba copies an array of up to this size into the code, and reads a larger one where it is."""


class CompilableCopy:
    """A Numba dispatcher for a copy of a function, with its cache key and its source files."""

    def __init__(self, function: Any) -> None:
        self.files: list[str] = []
        self.modules: set[str] = set()
        """The modules of this project whose functions it calls."""
        self._own_package = _package(python_function(function))
        self._like_python = not takes_swarm(function)
        self._digest, self._cacheable = hashlib.sha256(), True
        self._copies: dict[int, Any] = {}
        self._bindings: list[tuple[Callable[[], Any], Any]] = []
        self._arrays: list[tuple[Any, bytes]] = []
        self.dispatcher = self._function(function, nogil=True, error_model="numpy")
        # Cached code is linked by name, and two revisions may meet in one process.
        for dispatcher in self._copies.values():
            dispatcher.py_func.__qualname__ += f"_{self._digest.hexdigest()[:16]}"

    @property
    def key(self) -> str | None:
        """The cache key, or None if the code refers to something that cannot be hashed."""
        return self._digest.hexdigest() if self._cacheable else None

    def is_current(self) -> bool:
        """False once a helper or a constant has been changed or defined anew, as in a notebook."""
        return all(read() is value for read, value in self._bindings) and all(
            array.tobytes() == content for array, content in self._arrays
        )

    def _watch(self, read: Callable[..., Any], *arguments: Any) -> None:
        self._bindings.append((partial(read, *arguments), read(*arguments)))

    def _hash(self, *facts: Any) -> None:
        self._digest.update(repr(facts).encode())

    def _function(self, function: Any, **options: Any) -> Any:
        if id(function) in self._copies:
            self._hash("again", list(self._copies).index(id(function)))
            return self._copies[id(function)]
        plain = python_function(function)
        for part in ("__code__", "__defaults__", "__kwdefaults__"):  # %autoreload replaces these.
            self._watch(getattr, plain, part)
        helper = bool(self._copies)  # which Python never calls
        if is_jitted(function):
            options = dispatchers.jit_options(function) | options
        else:
            options |= {"error_model": "numpy", "forceinline": helper}
        options["boundscheck"] = True
        names = sorted(set(names_used(plain.__code__)))
        if "objmode" in names:  # Some of its calls stay Python's, and we cannot tell which.
            self._cacheable = False
            return function if helper and is_jitted(function) else _jit_unchanged(plain)
        code = plain.__code__
        scope: dict[str, Any] = {"__name__": __name__, "__files__": self.files}
        scope["__like_python__"] = self._like_python
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = FunctionType(code, scope, plain.__name__, plain.__defaults__, cells)
        copy.__kwdefaults__ = plain.__kwdefaults__
        ours = user_code_options(not helper, explained, substitute)
        dispatcher = numba.njit(**options | ours)(copy)
        self._copies[id(function)] = dispatcher

        if code.co_filename not in self.files:
            self.files.append(code.co_filename)
        self._hash(self.files.index(code.co_filename), sorted(options.items()))
        for each in nested_code(code):
            self._hash(
                [getattr(each, field) for field in _CODE_FIELDS], *map(_constant, each.co_consts)
            )
        if helper:  # the algorithm itself is given every argument
            self._value((plain.__defaults__, *(plain.__kwdefaults__ or {}).items()), names)
        for cell, original in zip(cells, plain.__closure__ or (), strict=True):
            self._watch(getattr, original, "cell_contents")
            cell.cell_contents = self._value(original.cell_contents, names)
        for name in sorted(_globals(code)):
            self._watch(plain.__globals__.get, name)
            if name in plain.__globals__:
                self._hash(name)
                scope[name] = self._value(plain.__globals__[name], names)
        return dispatcher

    def _value(self, value: Any, names: list[str], inside: tuple[Any, ...] = ()) -> Any:
        """Hash a value and return its compilable form. Of a module, only `names` are copied."""
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            self._hash(value)
        elif isinstance(value, np.ndarray | np.generic):
            self._hash(type(value), value.dtype, value.shape, value.strides)
            self._digest.update(content := value.tobytes())
            if len(content) <= _FROZEN_BYTES:
                self._arrays.append((value, content))
        elif type(value) is tuple:
            self._hash("tuple", len(value))
            return tuple(self._value(item, names) for item in value)
        elif name := _versioned_name(value):
            self._hash(name)
        elif isinstance(value, ModuleType) and not self._is_library(value):
            return value if value in inside else self._module(value, names, inside)
        elif is_jitted(value) and dispatchers.accepts_new_signatures(value):
            return self._function(value)
        elif not isinstance(value, FunctionType) or self._is_library(value):
            self._cacheable = False
        elif not dispatchers.is_overloaded(value):
            return self._function(value)
        elif _is_ours(_file(value)):  # one of our inlined functions
            self._hash(value.__module__, value.__qualname__)
            self.modules.add(value.__module__)
        else:  # the user has told Numba how to compile it
            self._cacheable = False
        return value

    def _module(self, module: ModuleType, names: list[str], inside: tuple[Any, ...]) -> ModuleType:
        copy = ModuleType(module.__name__)
        self._hash("module")
        for name in names:
            if hasattr(module, name):
                value = getattr(module, name)
                self._hash(name)
                self._watch(vars(module).get, name)
                setattr(copy, name, self._value(value, names, (*inside, module)))
        self._hash("end")
        return copy

    def _is_library(self, value: ModuleType | FunctionType) -> bool:
        file = _file(value)
        installed = {"site-packages", "dist-packages"} & set(file.parts)
        return bool(installed) and _package(value) != self._own_package and not _is_ours(file)


def _jit_unchanged(function: FunctionType) -> Any:
    return numba.njit(error_model="numpy", boundscheck=True)(function)


def _file(value: ModuleType | FunctionType) -> Path:
    scope = vars(value) if isinstance(value, ModuleType) else value.__globals__
    return Path(scope.get("__file__") or "")


def _is_ours(file: Path) -> bool:
    return any(map(file.is_relative_to, _OUR_FOLDERS))


def _versioned_name(value: Any) -> str | None:
    """The name of a module, function or class of Python's, NumPy's or Numba's own."""
    module = value if isinstance(value, ModuleType) else sys.modules.get(_module_name(value))
    if module is None or (folder := _VERSIONED.get(_package(module))) is None:
        return None
    if vars(module).get("__file__") and not _file(module).is_relative_to(folder):
        return None  # a user's file of the same name
    if module is value:
        return module.__name__
    name = getattr(value, "__name__", "")
    return f"{module.__name__}.{name}" if getattr(module, name, None) is value else None


def _module_name(value: Any) -> str:
    if isinstance(value, ModuleType):
        return value.__name__
    return "numpy" if isinstance(value, np.ufunc) else getattr(value, "__module__", None) or ""


def _package(value: Any) -> str:
    return _module_name(value).partition(".")[0]


def _constant(value: Any) -> Any:
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    return value.co_name if isinstance(value, CodeType) else value


def _globals(code: CodeType) -> set[str]:
    instructions = (each for inner in nested_code(code) for each in dis.get_instructions(inner))
    return {each.argval for each in instructions if each.opname == "LOAD_GLOBAL"}
