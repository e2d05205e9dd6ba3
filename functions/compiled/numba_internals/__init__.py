"""All the code that depends on Numba's private interfaces."""
