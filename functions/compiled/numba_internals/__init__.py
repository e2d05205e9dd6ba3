"""All the code that uses Numba's private interfaces, so that an upgrade touches one folder.

`disk_cache`, `step_cache` and `pipelines` only save time, and `user_code` improves the compiling of
users' algorithms. `compilation` uses them on the tested versions alone. On any other version each
process compiles for itself with `numba.njit`, and our own results are bitwise identical.

The others are always needed, and only the version pin in pyproject.toml protects them. Numba has no
public way to generate code for our types (`vector_type`, `struct_type`, `loop_type`), to handle an
array's memory (`arrays`), to inspect a compiled function or call it by address in Numba's own
calling convention (`dispatchers`), to save its generators' state (`random_state`), or to draw an
integer without allocating (`bounded_integers`).
"""
