"""The eigendecomposition and the square root agree with LAPACK's, on hard matrices too."""

import numba
import numpy as np
import pytest

from algorithms.steps.core.matrices import Eigen, decompose, new_eigen, square_root
from functions.compiled.compiler import kernel
from functions.compiled.rows import padded


def both(eigen, matrix, root):
    decompose(eigen, matrix)
    square_root(eigen, root)


def rotated(values, rng):
    q = np.linalg.qr(rng.normal(size=(len(values),) * 2))[0]
    return q * values @ q.T


MATRICES = {
    "identity": lambda n, rng: np.eye(n),
    "diagonal": lambda n, rng: np.diag(rng.random(n) + 0.1),
    "tridiagonal": lambda n, rng: 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1),
    "repeated": lambda n, rng: rotated(1.0 + np.arange(n) % 2, rng),
    "ill-conditioned": lambda n, rng: rotated(np.logspace(-13, 0, n), rng),
    "tiny": lambda n, rng: rotated(1e-250 * (0.1 + rng.random(n)), rng),
    "huge": lambda n, rng: rotated(1e250 * (0.1 + rng.random(n)), rng),
}


@pytest.mark.parametrize("kind", MATRICES)
def test_against_lapack(kind):
    table = numba.float64[:, ::1]
    for n in 1, 2, 3, 8, 9, 17, 50:
        matrix, eigen = MATRICES[kind](n, np.random.default_rng(n)), new_eigen(n, padded(n))
        lower, root = np.zeros((2, n, padded(n)))
        lower[:, :n] = np.tril(matrix)
        kernel(both, Eigen.numba_type, table, table)(eigen, lower, root)
        wanted, vectors = np.linalg.eigvalsh(matrix), eigen.vectors[:, :n]
        close = {"rtol": 0, "atol": 1e-14 * wanted[-1]}
        np.testing.assert_allclose(np.sort(eigen.values), wanted, **close)
        np.testing.assert_allclose(vectors.T * eigen.values @ vectors, matrix, **close)
        np.testing.assert_allclose(root[:, :n] @ root[:, :n], matrix, **close)
        np.testing.assert_allclose(vectors @ vectors.T, np.eye(n), rtol=0, atol=1e-14)
        assert not root[:, n:].any()
