"""Seeding the generators behind `numpy.random` and `random` in compiled code.

Numba's public way to seed them takes only 32 bits, and cannot restore their earlier state.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Literal


def seed_generator(name: Literal["np", "py"], seed: bytes) -> Callable[[], None]:
    """Seed one of this thread's two generators. Returns a function that restores its state."""
    helpers = import_module("numba._helperlib")
    generator = getattr(helpers, f"rnd_get_{name}_state_ptr")()
    restore = partial(helpers.rnd_set_state, generator, helpers.rnd_get_state(generator))
    helpers.rnd_seed(generator, seed)
    return restore
