"""Operations on rows: float64 arrays that are padded with zeros to a multiple of the SIMD width."""

from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import SIMD_WIDTH, broadcast, fma, load, store
from functions.compiled.structs import Row


def padded(length: int) -> int:
    return length + -length % SIMD_WIDTH


@step
def copy_row(source: Row, target: Row) -> None:
    for k in chunks(len(target)):
        store(target, k, load(source, k))


@step
def dot(a: Row, b: Row, n: int) -> float:
    """The dot product of the first n elements, with n rounded up to the SIMD width."""
    products = broadcast(0.0)
    for k in chunks(n):
        products = fma(load(a, k), load(b, k), products)
    return reduce_sum(products)
