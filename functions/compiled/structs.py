"""Structs that Python and compiled code share: named scalars and arrays in one buffer.

Compiled code sees a struct as a single pointer, so passing it costs nothing and its arrays need no
reference counts. Unlike code that uses a jitclass, code that uses one can be cached on disk.
"""

import math
from functools import lru_cache
from typing import Annotated, Any, ClassVar, get_args, get_type_hints

import numpy as np
from numba import from_dtype, types
from numpy.typing import NDArray

from functions.compiled.numba_internals.struct_type import SCALARS, StructField, StructType

Row = Annotated[NDArray[np.float64], np.float64, 1]
Table = Annotated[NDArray[np.float64], np.float64, 2]
Integers = Annotated[NDArray[np.int64], np.int64, 1]
IndexTable = Annotated[NDArray[np.uint32], np.uint32, 2]
UInt64s = Annotated[NDArray[np.uint64], np.uint64, 1]
Int32s = Annotated[NDArray[np.int32], np.int32, 1]

_ALIGNMENT = 64


class Struct:
    """A record whose fields are declared by annotation: scalars, the arrays above, or structs."""

    _fields: ClassVar[dict[str, StructField]]
    _slots: ClassVar[int]
    numba_type: ClassVar[StructType]

    def __init_subclass__(cls, kind: type[StructType] = StructType) -> None:
        cls.numba_type, cls._fields, cls._slots = kind(cls), {}, 0
        for name, hint in get_type_hints(cls, include_extras=True).items():
            if name.startswith("_") or name == "numba_type":
                continue
            slot = cls._slots
            cls._slots += 1
            held: Any
            if hint in SCALARS:
                held = SCALARS[hint]
                setattr(cls, name, _ScalarField(slot, hint))
            elif get_args(hint):
                _, dtype, rank = get_args(hint)
                held = types.Array(from_dtype(np.dtype(dtype)), rank, "C")
                cls._slots += rank
                setattr(cls, name, _ArrayField(name, slot, dtype, rank))
            else:
                held = hint.numba_type
                setattr(cls, name, _PointerField(name, slot))
            cls._fields[name] = StructField(slot, held)

    def __init__(self, **shapes: int | tuple[int, ...]) -> None:
        """Allocate zeroed fields. An array with no shape given is empty."""
        header, offsets, size = _layout(self.numba_type, tuple(shapes.items()))
        memory = np.zeros(size + _ALIGNMENT, np.uint8)
        start = -(address := memory.ctypes.data) % _ALIGNMENT
        self._address = address + start
        self._bytes = memory.data[start : start + size]
        self._bytes[: len(header)] = header
        self._ints = self._bytes.cast("q")
        self._floats = self._bytes.cast("d")
        for slot, offset in offsets:
            self._ints[slot] = self._address + offset


@lru_cache(maxsize=256)
def _layout(owner: StructType, shapes: tuple[Any, ...]) -> tuple[bytes, list[tuple[int, int]], int]:
    """The header with the shapes filled in, each array's slot and offset, and the total size."""
    header, offsets = np.zeros(owner.struct._slots, np.int64), []
    end = header.nbytes
    for name, shape in shapes:
        slot, kind = owner.struct._fields[name]
        end += -end % _ALIGNMENT
        offsets.append((slot, end))
        header[slot + 1 : slot + 1 + kind.ndim] = shape
        end += math.prod(np.atleast_1d(shape).tolist()) * kind.dtype.bitwidth // 8
    return header.tobytes(), offsets, end + -end % _ALIGNMENT


class _ScalarField:
    def __init__(self, slot: int, kind: type) -> None:
        self.slot, self.kind = slot, kind

    def __get__(self, struct: Struct, owner: type) -> Any:
        return self.kind((struct._floats if self.kind is float else struct._ints)[self.slot])

    def __set__(self, struct: Struct, value: Any) -> None:
        (struct._floats if self.kind is float else struct._ints)[self.slot] = self.kind(value)


class _ArrayField:
    def __init__(self, name: str, slot: int, dtype: type, rank: int) -> None:
        self.name, self.header, self.dtype = name, slice(slot, slot + 1 + rank), dtype

    def __get__(self, struct: Struct, owner: type) -> Any:
        address, *shape = struct._ints[self.header]
        offset = address and address - struct._address
        view = vars(struct)[self.name] = np.ndarray(shape, self.dtype, struct._bytes, offset)
        return view


class _PointerField:
    def __init__(self, name: str, slot: int) -> None:
        self.name, self.slot = name, slot

    def __set__(self, struct: Struct, other: Struct) -> None:
        vars(struct)[self.name] = other
        struct._ints[self.slot] = other._address
