"""Running an algorithm `f(problem, rng, ...)`, in Python or compiled by `@numba.njit`."""
