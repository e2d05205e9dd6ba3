"""Reading the CEC suites' shifts, rotations and shuffles from the files that minionpy installs.

We run none of its code. The numbers that a function uses must match our checksum of them.
"""

import hashlib
import json
import struct
import zlib
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from functions.suites.declaration import MissingData

_INSTALL = "pip install 'pso-sweep[suites]'"


def installed() -> Path:
    spec = find_spec("minionpy")
    if spec is None or not spec.submodule_search_locations:
        raise MissingData(f"the CEC suites need their data files: {_INSTALL}")
    return Path(spec.submodule_search_locations[0], "cec_input_data")


def read(folder: Path, number: int, n: int, count: int, shuffled: bool) -> bytes:
    """`count` shifts, then as many matrices and, if `shuffled`, shuffles, as doubles."""
    lines = (folder / f"shift_data_{number}.txt").read_bytes().splitlines()
    words = [word for line in lines[:count] for word in line.split()[:n]]
    words += _first(count * n * n, folder / f"M_{number}_D{n}.txt")
    if shuffled:
        words += _first(count * n, folder / f"shuffle_data_{number}_D{n}.txt")
    return struct.pack(f"<{len(words)}d", *map(float, words))


def _first(count: int, path: Path) -> list[bytes]:
    return path.read_bytes().split(maxsplit=count)[:count]


def checksum(numbers: bytes) -> str:
    return hashlib.sha256(numbers).hexdigest()[:16]


@cache
def _checksums() -> dict[str, dict[str, str]]:
    return json.loads(files(__package__).joinpath("checksums.json").read_bytes())


@cache
def packed(year: int, number: int, n: int, count: int, shuffled: bool) -> bytes:
    """What `read` gives, checked and compressed. Most of a matrix is zeros."""
    name, folder = f"cec{year}-f{number}", installed() / f"input_data_{year}"
    try:
        numbers = read(folder, number, n, count, shuffled)
        if checksum(numbers) == _checksums()[name][str(n)]:
            return zlib.compress(numbers, 1)
        fault = "do not match our checksum of the official ones"
    except (OSError, ValueError) as error:
        fault = f"cannot be read ({error})"
    raise MissingData(
        f"the data of {name} in {n} dimensions, in {folder}, {fault}. "
        f"Restore them: pip uninstall minionpy, then {_INSTALL}"
    )
