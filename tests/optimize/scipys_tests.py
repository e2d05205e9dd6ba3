"""A pytest plugin that runs SciPy's tests of `differential_evolution` on `sweep.minimize`.

It keeps the tests that name the public function and none of SciPy's private classes or fixtures.
"""

import inspect
import re

import sweep

PRIVATE = re.compile("DifferentialEvolutionSolver|_ConstraintWrapper|dummy_solver")


def pytest_collection_modifyitems(items):
    def is_public(item):
        source = inspect.getsource(item.function).partition(":\n")[2]
        return re.search(r"\bdifferential_evolution\b", source) and not PRIVATE.search(source)

    items[:] = filter(is_public, items)
    for item in items:
        item.module.differential_evolution = sweep.minimize
