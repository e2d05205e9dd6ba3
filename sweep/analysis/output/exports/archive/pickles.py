"""Reading the texts in a pickle and renaming its source files, without unpickling it."""

import pickle
import pickletools
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeGuard

_PUTS = {"MEMOIZE", "PUT", "BINPUT", "LONG_BINPUT"}
_GETS = {"GET", "BINGET", "LONG_BINGET"}
_CODE_TAIL = [str, str, str, int, bytes]
"""The last arguments of a code object: file, name, qualified name, first line and line table."""
_ANCHOR = re.compile(r"/|[A-Za-z]:\\|\\\\.+\\")
"""The first step of an absolute path, as pathlib has it."""


class _Step(NamedTuple):
    """One opcode, other than those that only frame or memoize."""

    value: Any
    """Its argument or, if it fetches from the memo, that of the step which it repeats."""
    origin: int
    """The position of the opcode that spells the value out."""
    opcode: str = ""


def constants(pickled: bytes) -> Iterator[str | bytes]:
    """Every text and every string of bytes. Raises ValueError if it is no pickle.

    A Path is pickled as a call with its steps for arguments. An absolute one is also given whole.
    """
    for _, value, _ in pickletools.genops(pickled):
        if isinstance(value, str | bytes | bytearray):
            yield value if isinstance(value, str) else bytes(value)
    path: list[str] = []
    for step, following in pairwise(_steps(pickled)):
        if isinstance(step.value, str):
            if path or _ANCHOR.fullmatch(step.value):
                path.append(step.value)
            continue
        if path and step.opcode.startswith("TUPLE") and following.opcode == "REDUCE":
            yield path[0] + "/".join(path[1:])
        path = []


def with_files_renamed(pickled: bytes, rename: Callable[[str], str]) -> bytes:
    """The pickle with new names for the files that its functions were defined in.

    A name that the functions also use as a value is left alone, since a result may depend on it.
    """
    steps = [*_steps(pickled)]
    kinds = [type(step.value) for step in steps]
    places = {n for n in range(len(steps)) if kinds[n : n + len(_CODE_TAIL)] == _CODE_TAIL}
    # In a function's globals a path follows __file__. Anywhere else, some code reads that name.
    scopes = {n + 1 for n, step in enumerate(steps[:-1]) if step.value == "__file__"}
    if all(kinds[n] is str and not steps[n].value.isidentifier() for n in scopes):
        places |= scopes
    in_use = {step.origin for n, step in enumerate(steps) if n not in places}
    names = {steps[n].origin for n in places} - in_use

    opcodes = [*pickletools.genops(pickled)]
    ends = [start for *_, start in opcodes[1:]] + [len(pickled)]
    pieces, is_changed = [], bool(names)
    for (opcode, value, start), end in zip(opcodes, ends, strict=True):
        # Numba's functions are pickles inside the pickle.
        inner = with_files_renamed(value, rename) if _is_pickle(value) else value
        if start in names:
            text = rename(value or "").encode(errors="surrogatepass")
            pieces.append(_spelt(pickle.BINUNICODE, text))
        elif isinstance(inner, bytes) and inner != value:
            pieces.append(_spelt(pickle.BINBYTES, inner))
            is_changed = True
        elif opcode.name != "FRAME":  # Frames are optional, and state lengths that no longer hold.
            pieces.append(pickled[start:end])
    return b"".join(pieces) if is_changed else pickled


def _spelt(opcode: bytes, data: bytes) -> bytes:
    return opcode + len(data).to_bytes(4, "little") + data


def _is_pickle(data: object) -> TypeGuard[bytes]:
    if not isinstance(data, bytes) or not data.startswith(pickle.PROTO):
        return False
    try:
        *_, (_, _, stop) = pickletools.genops(data)
    except ValueError:
        return False
    return stop == len(data) - 1


def _steps(pickled: bytes) -> Iterator[_Step]:
    memo: dict[Any, _Step] = {}
    step = _Step(None, 0)
    for opcode, value, start in pickletools.genops(pickled):
        if opcode.name in _PUTS:
            memo[len(memo) if value is None else value] = step
        elif opcode.name in _GETS:
            yield (step := memo.get(value, _Step(None, 0)))
        elif opcode.name != "FRAME":
            yield (step := _Step(value, start or 0, opcode.name))
