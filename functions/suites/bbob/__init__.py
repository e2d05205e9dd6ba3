"""The 24 noiseless functions of BBOB. They need no data: a generator gives every instance."""

from __future__ import annotations

from typing import TYPE_CHECKING

from functions.parameters import Parameter, Params
from functions.suites.declaration import SuiteFunction

if TYPE_CHECKING:
    from functions.suites.engine.recipe import Recipe

_SUMMARIES = (
    "Sphere",
    "Separable ellipsoid",
    "Separable Rastrigin",
    "Bueche-Rastrigin",
    "Linear slope",
    "Attractive sector",
    "Step ellipsoid",
    "Rosenbrock",
    "Rotated Rosenbrock",
    "Rotated ellipsoid",
    "Discus",
    "Bent cigar",
    "Sharp ridge",
    "Different powers",
    "Rotated Rastrigin",
    "Weierstrass",
    "Schaffer's F7",
    "Ill-conditioned Schaffer's F7",
    "Griewank-Rosenbrock",
    "Schwefel",
    "Gallagher's 101 peaks",
    "Gallagher's 21 peaks",
    "Katsuura",
    "Lunacek's bi-Rastrigin",
)


class BbobFunction(SuiteFunction):
    """One of the 24 noiseless BBOB functions."""

    def recipe(self, params: Params, data: bytes | None) -> Recipe:
        from functions.suites.bbob.recipes import recipe

        return recipe(self.number, params["dimensions"], params["instance"])


BBOB: tuple[SuiteFunction, ...] = tuple(
    BbobFunction(
        name=f"bbob-f{number}",
        summary=summary,
        source="Hansen, Finck, Ros and Auger, Real-Parameter Black-Box Optimization "
        "Benchmarking 2009: Noiseless Functions Definitions, 2009",
        parameters=(
            Parameter("dimensions", int, 10, "number of variables", 2, 1_000),
            Parameter("instance", int, 1, "the suite's own instance number", 1, 100_000),
        ),
        suite="bbob",
        number=number,
        bound=5.0,
    )
    for number, summary in enumerate(_SUMMARIES, start=1)
)
