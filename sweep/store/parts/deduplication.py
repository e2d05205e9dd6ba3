"""Recognizing duplicate rows among millions, with 16 bytes of memory for each row."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]
Mask = NDArray[np.bool_]

_ODD = (0x9E3779B97F4A7C15, 0xD1B54A32D192ED03)


class SeenRows:
    """A set of 128-bit hashes of rows, as sorted runs that merge when two are of similar size."""

    def __init__(self) -> None:
        self._runs: list[tuple[Hashes, Hashes]] = []

    def add(self, rows: pa.Table, key: Sequence[str]) -> Mask:
        """Add rows, and return which are new. Of several here with one key, only the last is."""
        high, low = hashes(rows, key)
        order = np.argsort(high, kind="stable")
        high, low = high[order], low[order]
        new = np.ones(len(rows), np.bool_)
        new[:-1] = (high[:-1] != high[1:]) | (low[:-1] != low[1:])
        for known_high, known_low in self._runs:
            at = np.minimum(np.searchsorted(known_high, high), len(known_high) - 1)
            new &= (known_high[at] != high) | (known_low[at] != low)
        if new.any():
            self._keep(high[new], low[new])
        in_place = np.empty_like(new)
        in_place[order] = new
        return in_place

    def _keep(self, high: Hashes, low: Hashes) -> None:
        while self._runs and len(self._runs[-1][0]) <= 2 * len(high):
            known_high, known_low = self._runs.pop()
            high, low = np.concatenate([known_high, high]), np.concatenate([known_low, low])
            order = np.argsort(high, kind="stable")
            high, low = high[order], low[order]
        self._runs.append((high, low))


def hashes(rows: pa.Table, key: Sequence[str]) -> tuple[Hashes, Hashes]:
    """Two independent hashes of each row's values in these columns of text, integers or times."""
    high, low = np.zeros((2, len(rows)), np.uint64)
    for column, name in enumerate(key if len(rows) else ()):
        words = _words(rows[name].combine_chunks())
        powers = range(1 + column, 1 + len(words) * len(key), len(key))
        for total, odd in zip((high, low), _ODD, strict=True):
            factors = np.array([[pow(odd, power, 2**64)] for power in powers], np.uint64)
            # Zero stays zero, so padding a text to its table's longest changes nothing.
            total += _mix(words * factors).sum(axis=0, dtype=np.uint64)
    return high, low


def _words(values: pa.Array) -> Hashes:
    """The values' bytes, in a column of 64-bit words for each."""
    if not pa.types.is_string(values.type):
        return values.cast(pa.int64()).fill_null(0).to_numpy().view(np.uint64)[None]
    values = values.fill_null("")
    words = max(1, -(-pc.max(pc.binary_length(values)).as_py() // 8))
    padded = pc.ascii_rpad(values, 8 * words, "\0")
    return (
        np.frombuffer(padded.buffers()[2], np.uint64, len(values) * words)
        .reshape(-1, words)
        .T.copy()
    )


def _mix(word: Hashes) -> Hashes:
    """The finalizer of Steele, Lea and Flood's SplitMix (2014)."""
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))
