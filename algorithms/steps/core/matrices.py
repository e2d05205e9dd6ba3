"""Linear algebra in a fixed order of operations, since LAPACK's results vary by CPU."""

import math

from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.rows import dot
from functions.compiled.simd import Vector, broadcast, count_from, fma, load, store, where
from functions.compiled.structs import Row, Struct, Table

_EPSILON = 2.0**-52
_NEGLIGIBLE = 1e-200  # as a square, in a matrix whose largest element is 1
_MAX_SWEEPS = 60  # An eigenvalue takes two or three.


class Eigen(Struct):
    """An eigendecomposition: the matrix is the sum of values[i] vectors[i] vectors[i]^T."""

    values: Row
    vectors: Table
    off_diagonal: Row
    """While `values` is the diagonal of a tridiagonal matrix, the elements next to it."""
    matrix: Table
    work: Table


def new_eigen(n: int, width: int) -> Eigen:
    return Eigen(values=n, vectors=(n, width), off_diagonal=n, matrix=(n, width), work=(2, width))


@step
def combination(weights: Row, rows: Table, count: int, k: int) -> Vector:
    """The SIMD vector at offset k of the sum of weights[j] rows[j] over j < count."""
    even = odd = broadcast(0.0)
    for pair in fast_range(0, count >> 1):  # two sums, so that neither waits for the other
        even = fma(weights[2 * pair], load(rows[2 * pair], k), even)
        odd = fma(weights[2 * pair + 1], load(rows[2 * pair + 1], k), odd)
    if count & 1:
        even = fma(weights[count - 1], load(rows[count - 1], k), even)
    return even + odd


@step
def decompose(eigen: Eigen, lower: Table) -> None:
    """The eigenvalues, in no order, and eigenvectors of the matrix with this lower triangle."""
    n, scale = len(lower), 0.0
    for i in fast_range(0, n):
        scale = max(scale, abs(lower[i, i]))
    unit = 1 / scale if scale > 0 else 1.0  # keeps the squares of a covariance's elements in range
    for i in fast_range(0, n):
        for j in fast_range(0, i + 1):
            eigen.matrix[i, j] = eigen.matrix[j, i] = lower[i, j] * unit
        for k in chunks(len(lower[i])):
            store(eigen.vectors[i], k, where(count_from(k) == i, 1.0, broadcast(0.0)))
    for i in range(n - 1, 0, -1):
        eigen.values[i] = eigen.matrix[i, i]
        eigen.off_diagonal[i - 1] = _reflect(eigen, i)
    eigen.values[0], eigen.off_diagonal[n - 1] = eigen.matrix[0, 0], 0.0
    for first in fast_range(0, n):
        for _ in fast_range(0, _MAX_SWEEPS):
            last = _end_of_block(eigen, first)
            if last == first:
                break
            _sweep(eigen, first, last)
        eigen.values[first] /= unit


@step
def square_root(eigen: Eigen, root: Table) -> None:
    """The symmetric root, from values that are all positive."""
    n, lengths, weights = len(root), eigen.work[0], eigen.work[1]
    for j in fast_range(0, n):
        lengths[j] = math.sqrt(eigen.values[j])
    for i in fast_range(0, n):
        for j in fast_range(0, n):
            weights[j] = lengths[j] * eigen.vectors[j, i]
        for k in chunks(len(weights)):
            store(root[i], k, combination(weights, eigen.vectors, n, k))


@step
def _reflect(eigen: Eigen, i: int) -> float:
    """Householder's reflection I - u u^T / h, which leaves row i one element before the diagonal.

    Returns that element. Only the first i rows and columns of the matrix are kept up to date.
    """
    a, vectors, u, q = eigen.matrix, eigen.vectors, eigen.work[0], eigen.work[1]
    for k in chunks(len(u)):
        store(u, k, where(count_from(k) < i, load(a[i], k), 0.0))
    square, end = dot(u, u, i), a[i, i - 1]
    if i == 1 or square < _NEGLIGIBLE:
        return end
    left = -math.copysign(math.sqrt(square), end)
    inverse_h = 1 / (square - end * left)
    u[i - 1] = end - left

    for k in chunks(i):
        store(q, k, combination(u, a, i, k) * inverse_h)
    along = 0.5 * inverse_h * dot(u, q, i)
    for k in chunks(i):
        store(q, k, fma(-along, load(u, k), load(q, k)))
    for k in chunks(i):
        u_k, q_k = load(u, k), load(q, k)
        for j in fast_range(0, i):
            store(a[j], k, load(a[j], k) - fma(u[j], q_k, q[j] * u_k))
    for k in chunks(len(u)):
        change = combination(u, vectors, i, k) * -inverse_h
        for j in fast_range(0, i):
            store(vectors[j], k, fma(u[j], change, load(vectors[j], k)))
    return left


@step
def _end_of_block(eigen: Eigen, last: int) -> int:
    """The first row from this one that is not coupled to the next."""
    d, e = eigen.values, eigen.off_diagonal
    while last < len(d) - 1 and abs(e[last]) > _EPSILON * (abs(d[last]) + abs(d[last + 1])):
        last += 1
    return last


@step
def _sweep(eigen: Eigen, first: int, last: int) -> None:
    """One QL step with Wilkinson's shift: rotations chase a bulge from the last row up."""
    d, e = eigen.values, eigen.off_diagonal
    gap = (d[first + 1] - d[first]) / (2 * e[first])
    pivot = d[last] - d[first] + e[first] / (gap + math.copysign(math.sqrt(gap * gap + 1), gap))
    sine, cosine, moved = 1.0, 1.0, 0.0
    for back in fast_range(0, last - first):
        i = last - 1 - back
        bulge, coupling = sine * e[i], cosine * e[i]
        square = bulge * bulge + pivot * pivot
        e[i + 1] = length = math.sqrt(square)
        inverse = 1 / square  # of the square, so as not to wait for the root
        if square < _NEGLIGIBLE:
            bulge, pivot, length, inverse = 0.0, 1.0, 1.0, 1.0
        sine, cosine = bulge * inverse * length, pivot * inverse * length
        below = d[i + 1] - moved
        turn = ((d[i] - below) * bulge + 2 * coupling * pivot) * inverse
        moved, pivot = bulge * turn, pivot * turn - coupling
        d[i + 1] = below + moved
        upper, lower = eigen.vectors[i], eigen.vectors[i + 1]
        for k in chunks(len(upper)):
            a, b = load(upper, k), load(lower, k)
            store(upper, k, fma(cosine, a, -sine * b))
            store(lower, k, fma(sine, a, cosine * b))
    d[first] -= moved
    e[first], e[last] = pivot, 0.0
