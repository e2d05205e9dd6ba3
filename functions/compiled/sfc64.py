"""Eight SFC64 random generators in one SIMD vector. Each matches `numpy.random.SFC64`."""

import hashlib

from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.simd import SIMD_WIDTH, Vector, fma, load_bits, load_integers, store_bits
from functions.compiled.structs import Int32s, UInt64s

STATE = 4 * SIMD_WIDTH
"""The length of the state: a, b, c and the counter, for each of the generators."""
WORDS = 2 * SIMD_WIDTH
"""The number of 32-bit words that one step of all the generators gives."""


def seed_state(state: UInt64s, seed: bytes) -> None:
    state.data.cast("B")[:] = hashlib.shake_128(seed).digest(8 * STATE)


@step
def fill(state: UInt64s, words: Int32s, count: int) -> None:
    """Write `count` random words, rounded up to a multiple of `WORDS`."""
    a, b = load_bits(state, 0), load_bits(state, SIMD_WIDTH)
    c, counter = load_bits(state, 2 * SIMD_WIDTH), load_bits(state, 3 * SIMD_WIDTH)
    for pair in chunks((count + 1) >> 1):
        output = a + b + counter
        a = b ^ (b >> 11)
        b = c + (c << 3)
        c = ((c << 24) | (c >> 40)) + output
        counter = counter + 1
        store_bits(words, 2 * pair, output)
    store_bits(state, 0, a)
    store_bits(state, SIMD_WIDTH, b)
    store_bits(state, 2 * SIMD_WIDTH, c)
    store_bits(state, 3 * SIMD_WIDTH, counter)


@step
def uniforms(words: Int32s, start: int, scale: float) -> Vector:
    """Eight signed words as numbers of scale * U(0, 1). Neither end occurs."""
    return fma(load_integers(words, start), scale * 2.0**-32, scale * (0.5 + 2.0**-33))
