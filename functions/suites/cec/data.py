"""Reading the CEC suites' shifts, rotations and shuffles from the organisers' files.

The numbers that a function uses must match our checksum of them, wherever the files come from.
"""

import hashlib
import json
import os
import struct
import zlib
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from functions.suites.cec import sources
from functions.suites.declaration import MissingData

MAX_FILE_BYTES = 8 << 20
"""The largest official file has 2.5 MB."""
_ARCHIVES = {
    2014: "cec14-c-code.zip from github.com/P-N-Suganthan/CEC2014",
    2017: "CEC17_fast_pow-C++.zip from github.com/P-N-Suganthan/CEC2017-BoundContrained",
    2022: "CEC2022.zip from github.com/P-N-Suganthan/2022-SO-BO",
}


def read(folder: Traversable, number: int, n: int, count: int, shuffled: bool) -> bytes:
    """`count` shifts, then as many matrices and, if `shuffled`, shuffles, as doubles."""
    lines = _content(folder / f"shift_data_{number}.txt").splitlines()
    words = [word for line in lines[:count] for word in line.split()[:n]]
    words += _first(count * n * n, folder / f"M_{number}_D{n}.txt")
    if shuffled:
        words += _first(count * n, folder / f"shuffle_data_{number}_D{n}.txt")
    return struct.pack(f"<{len(words)}d", *map(float, words))


def _first(count: int, path: Traversable) -> list[bytes]:
    return _content(path).split(maxsplit=count)[:count]


def _content(path: Traversable) -> bytes:
    if not path.is_file():
        raise ValueError(f"there is no {path.name}")
    with path.open("rb") as file:
        content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise ValueError(f"{path.name} is larger than {MAX_FILE_BYTES >> 20} MB")
    return content


def checksum(numbers: bytes) -> str:
    return hashlib.sha256(numbers).hexdigest()[:16]


@cache
def _checksums() -> dict[str, dict[str, str]]:
    return json.loads(files(__package__).joinpath("checksums.json").read_bytes())


@cache
def packed(year: int, number: int, n: int, count: int, shuffled: bool) -> bytes:
    """What `read` gives, checked and compressed. Most of a matrix is zeros."""
    try:
        return zlib.compress(_official(year, number, n, count, shuffled), 1)
    except MissingData as error:
        sources.folders_in.cache_clear()  # The user may add the files, and try again.
        raise MissingData(f"CEC {year} needs its data files, but {error}. {_help(year)}") from None


def _official(year: int, number: int, n: int, count: int, shuffled: bool) -> bytes:
    """The numbers from the first folder that has the right ones."""
    if not (places := sources.places()):
        raise MissingData("none are installed")
    if not (folders := [folder for place in places for folder in sources.folders_in(place)]):
        raise MissingData(f"there are none in {places[0]}")
    name, faults = f"cec{year}-f{number}", []
    # A folder that is named for the year is the likeliest, and its fault the one to report.
    for folder in sorted(folders, key=lambda each: -str(each).rfind(str(year)[2:])):
        try:
            with folder.open() as opened:
                numbers = read(opened, number, n, count, shuffled)
        except Exception as error:  # Each of zip's compression methods has errors of its own.
            faults.append(f"{folder} cannot be read ({error})")
            continue
        if checksum(numbers) == _checksums()[name][str(n)]:
            return numbers
        faults.append(f"{folder} do not match our checksum of the official ones")
    raise MissingData(f"those of {name} in {n} dimensions in {faults[0]}")


def _help(year: int) -> str:
    unset = f"unset {sources.VARIABLE} and " if os.environ.get(sources.VARIABLE) else ""
    return (
        f"Either {unset}install them afresh with pip install 'pso-sweep[suites]', or download "
        f"{_ARCHIVES[year]}, and set {sources.VARIABLE} to that file or to a folder that holds it."
    )
