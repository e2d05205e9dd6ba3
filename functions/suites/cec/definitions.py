"""The forms that a CEC function takes: a base function, a hybrid of them, or a composition."""

from enum import StrEnum
from typing import NamedTuple


class Base(StrEnum):
    """The base functions from which the CEC suites are built."""

    ACKLEY = "Ackley"
    BENT_CIGAR = "bent cigar"
    DISCUS = "discus"
    ELLIPSOID = "ellipsoid"
    GRIEWANK = "Griewank"
    GRIEWANK_ROSENBROCK = "Griewank-Rosenbrock"
    HAPPY_CAT = "HappyCat"
    HGBAT = "HGBat"
    KATSUURA = "Katsuura"
    LEVY = "Levy"
    LEVY_AT_ONE = "Levy, with its optimum away from the shift"
    LUNACEK = "Lunacek's bi-Rastrigin"
    RASTRIGIN = "Rastrigin"
    ROSENBROCK = "Rosenbrock"
    SCHAFFER_F6 = "expanded Schaffer's F6"
    SCHAFFER_F7 = "Schaffer's F7"
    SCHWEFEL = "Schwefel"
    WEIERSTRASS = "Weierstrass"
    ZAKHAROV = "Zakharov"


class Unrotated(NamedTuple):
    """A base function that is shifted but not rotated."""

    base: Base

    def __str__(self) -> str:
        return f"unrotated {self.base}"


class Hybrid:
    """A sum of base functions, each on its fraction of the rotated and shuffled variables."""

    def __init__(self, *parts: tuple[Base, float]) -> None:
        self.parts = parts

    def __str__(self) -> str:
        return "hybrid of " + ", ".join(base for base, _ in self.parts)


Single = Base | Unrotated | Hybrid
"""A function with one shift, and at most one rotation and one shuffle."""


class Component(NamedTuple):
    """One function of a composition, with the constants that weight it."""

    function: Single
    sigma: float
    height: float
    """The reports' lambda."""
    bias: float


class Composition:
    """A mean of functions, each weighted by how near x is to its shift."""

    def __init__(self, *components: tuple[Single, float, float, float]) -> None:
        self.components = [Component(*component) for component in components]

    def __str__(self) -> str:
        if all(isinstance(each.function, Hybrid) for each in self.components):
            return f"composition of {len(self.components)} hybrids"
        return "composition of " + ", ".join(str(each.function) for each in self.components)


Definition = Single | Composition


def singles(definition: Definition) -> list[Single]:
    if isinstance(definition, Composition):
        return [component.function for component in definition.components]
    return [definition]


def is_shuffled(definition: Definition) -> bool:
    return isinstance(singles(definition)[0], Hybrid)
