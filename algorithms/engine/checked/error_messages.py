"""Shortening Numba's long errors about a user's algorithm to a location and a few lines."""

import dis
import inspect
import linecache
import re
from collections.abc import Callable
from types import FunctionType
from typing import Any

from numba.core import errors

from algorithms.engine.checked.explanations import explanation, unusable
from algorithms.steps import public
from functions.introspection import python_function

# Numba wraps a helper's error in its caller's, as indented text. These marks find it again.
_MARKED = re.compile(r"<explanation ([0-9a-f]*)>")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class CompileError(errors.TypingError):
    """A user's algorithm cannot be compiled."""


def with_location(file: str, line: int, message: str) -> str:
    source = linecache.getline(file, line).strip()
    return f"{message}\nat line {line} of {file}" + (f":\n    {source}" if source else "")


def explained(error: Exception, function: FunctionType) -> Exception:
    """An error whose short message survives being wrapped in the errors of its callers."""
    text = _COLOUR.sub("", str(error))
    if inner := _MARKED.search(text):
        return errors.TypingError(inner[0])
    code, loc = function.__code__, getattr(error, "loc", None)
    if loc and loc.filename == code.co_filename and loc.line:
        line = loc.line
    elif isinstance(error, AttributeError):
        uses = (each.positions for each in dis.get_instructions(code) if each.argval == error.name)
        line = next((use.lineno for use in uses if use and use.lineno), code.co_firstlineno)
    else:
        named = re.search(re.escape(code.co_filename) + r'(?:", line | \()(\d+)', text)
        line = int(named[1]) if named else code.co_firstlineno
    message = with_location(code.co_filename, line, explanation(text, _steps_in(function)))
    return errors.TypingError(f"<explanation {message.encode(errors='replace').hex()}>")


def compile_error(error: Exception) -> CompileError:
    found = _MARKED.search(str(error))
    return _error(bytes.fromhex(found[1]).decode() if found else explanation(str(error)))


def unusable_argument(function: Callable[..., Any], name: str, value: object) -> CompileError:
    code = python_function(function).__code__
    message = unusable(f"the argument {name}", type(value).__name__)
    return _error(with_location(code.co_filename, code.co_firstlineno, message))


def _error(message: str) -> CompileError:
    failure = CompileError(message)
    failure.args = (message,)  # without the colours that Numba adds
    return failure


def _steps_in(function: FunctionType) -> list[str]:
    """The names of the steps that it can call. NumPy has functions of the same names."""
    scopes = [vars(each) for each in function.__globals__.values() if inspect.ismodule(each)]
    scopes.append(function.__globals__)
    steps = {name: getattr(public, name) for name in public.__all__}
    return [name for name in steps if any(each.get(name) is steps[name] for each in scopes)]
