"""A small layer over Numba: SIMD vectors, structs, loops, elementary functions and a disk cache."""
