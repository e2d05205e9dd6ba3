"""Plain algorithms, with and without `@numba.njit`."""
