"""Shortening Numba's long errors about a user's algorithm to a location and a few lines."""

import difflib
import dis
import inspect
import linecache
import re
from types import FunctionType

from numba.core import errors

from algorithms.steps import public
from functions.introspection import arguments_of

# Numba wraps a helper's error in its caller's, as indented text. These marks find it again.
_MARKED = re.compile(r"<explanation ([0-9a-f]*)>")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_NO_MATCH = re.compile(r"No implementation of function.*?>>> (\w+)\(([^\n]*)\)", re.S)
_NOISE = re.compile(r"Failed in nopython|During:|File \"|Raised from")
_TYPE_NAMES = (
    (r"Literal\[(\w+)\]\([^)]*\)", r"\1"),
    (r"(?:readonly )?array\(\w+, 1d, \w\)", "row"),
    (r"(?:readonly )?array\(\w+, 2d, \w\)", "table"),
    (r"UniTuple\((\w+) x 2\)", r"(\1, \1)"),
    (r"\bTuple\(", "("),
    (r"\bu?int\d+\b", "int"),
    (r"\bfloat64\b", "float"),
    (r"\bunicode_type\b", "str"),
)
_MAX_LINES, _MAX_WIDTH = 3, 300
_FIELDS = (
    "size, dimensions, iteration, progress, leader, lower, upper, "
    "position, velocity, value, best_position, best_value"
)


class CompileError(errors.TypingError):
    """A user's algorithm cannot be compiled."""


def with_location(file: str, line: int, explanation: str) -> str:
    source = linecache.getline(file, line).strip()
    return f"{explanation}\nat line {line} of {file}" + (f":\n    {source}" if source else "")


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
    message = with_location(code.co_filename, line, _explanation(text))
    return errors.TypingError(f"<explanation {message.encode(errors='replace').hex()}>")


def compile_error(error: Exception) -> CompileError:
    found = _MARKED.search(str(error))
    message = bytes.fromhex(found[1]).decode() if found else _explanation(str(error))
    failure = CompileError(message)
    failure.args = (message,)  # without the colours that Numba adds
    return failure


def _explanation(text: str) -> str:
    if call := _NO_MATCH.search(text):
        return _wrong_call(call[1], _simplify_types(call[2]))
    if field := re.search(r"attribute '(\w+)' of type Swarm|setattr: \(Swarm\)\.(\w+)", text):
        return _wrong_field(field[1] or field[2])
    if name := re.search(r"module '[\w.]*steps' has no attribute '(\w+)'", text):
        return f"there is no step called {name[1]}.{_suggestion(name[1], public.__all__)}"
    if name := re.search(r"Untyped global name '(\w+)'.*?<class '([\w.]+)'>", text):
        return (
            f"compiled code cannot use {name[1]}, which is a {name[2]}. "
            "It can use numbers, text, tuples, NumPy arrays and functions"
        )
    lines = [line.strip() for line in text.partition('\nFile "')[0].splitlines()]
    kept = [_simplify_types(line)[:_MAX_WIDTH] for line in lines if line and not _NOISE.match(line)]
    return "\n".join(kept[:_MAX_LINES])


def _wrong_call(name: str, given: str) -> str:
    if name in ("getitem", "setitem", "static_getitem"):
        return f"this indexing does not fit its types: ({given}). An index must be an integer"
    if name not in public.__all__:
        return f"compiled code has no {name}({given})"
    step = getattr(public, name)
    arguments = [each.replace(annotation=each.empty) for each in arguments_of(step)]
    signature = re.sub(r"first=None.*\*more", "*attractions", str(inspect.Signature(arguments)))
    summary = (step.__doc__ or "").partition("\n")[0]
    return f"{name} was given ({given}), but it takes\n    {name}{signature}: {summary}"


def _wrong_field(name: str) -> str:
    if name in _FIELDS.split(", "):
        return f"swarm.{name} cannot take this value. Assign to the elements of an array"
    hint = _suggestion(name, _FIELDS.split(", ")) or f" It has {_FIELDS}"
    return f"a swarm has no {name}.{hint}"


def _suggestion(name: str, names: list[str]) -> str:
    return "".join(f" Did you mean {each}?" for each in difflib.get_close_matches(name, names, 1))


def _simplify_types(text: str) -> str:
    for pattern, plain in _TYPE_NAMES:
        text = re.sub(pattern, plain, text)
    return text
