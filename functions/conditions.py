"""The conditions under which a parameter applies."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn, get_args

Requirement = tuple[str, tuple[Any, ...]]
"""A parameter's name, and the values of which it must have one."""


@dataclass(frozen=True)
class Condition:
    """When a parameter applies. `a | b` holds if either does, and `a & b` if both do."""

    alternatives: tuple[tuple[Requirement, ...], ...]
    """It holds if every requirement of one alternative is met."""

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(self.alternatives + other.alternatives)

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(tuple(a + b for a in self.alternatives for b in other.alternatives))

    def __bool__(self) -> NoReturn:
        raise TypeError("join conditions with | and &, not with `or` and `and`")

    def __str__(self) -> str:
        return ", or if ".join(
            " and ".join(
                f"{name} is {' or '.join(map(json.dumps, values))}" for name, values in each
            )
            for each in self.alternatives
        )

    @property
    def requirements(self) -> list[Requirement]:
        return [requirement for each in self.alternatives for requirement in each]

    @property
    def names(self) -> set[str]:
        """The parameters on which it depends."""
        return {name for name, _ in self.requirements}

    def replacing(self, name: str, old: Sequence[Any], new: Sequence[Any]) -> "Condition":
        """The condition once a parameter has other choices. Those that are new satisfy it."""

        def allowed(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(each for each in new if each in values or each not in old)

        return Condition(
            tuple(
                tuple((key, allowed(values) if key == name else values) for key, values in each)
                for each in self.alternatives
            )
        )

    def holds(self, values: dict[str, Any]) -> bool:
        return any(
            all(values.get(name) in allowed for name, allowed in each) for each in self.alternatives
        )


def conditions_in(annotation: Any) -> list[Condition]:
    """Those that an evaluated annotation holds, at any depth."""
    if isinstance(annotation, Condition):
        return [annotation]
    return [found for part in get_args(annotation) for found in conditions_in(part)]


def only_if(**values: Any) -> Condition:
    """Declare that a parameter of an algorithm applies only under other parameters' values.

    Where it does not apply, its column is null, it multiplies no trials, and the algorithm gets its
    default. A parameter that depends on one that does not apply does not apply either.

    Args:
        **values: For each parameter, the value that it must have, or a list of such values.

    Returns:
        A condition to put in an annotation: `sigma: Annotated[float, only_if(move="normal")] = 1`.
        Join two with `|` if either will do.

    >>> print(only_if(move=["normal", "cauchy"]) | only_if(restarts=True))
    move is "normal" or "cauchy", or if restarts is true
    """
    requirements = tuple(
        (name, tuple(value) if isinstance(value, list | tuple) else (value,))
        for name, value in values.items()
    )
    if not requirements or not all(
        allowed and all(isinstance(each, bool | int | float | str) for each in allowed)
        for _, allowed in requirements
    ):
        raise TypeError(
            "only_if takes other parameters' names, each with a number, a boolean or a text, or "
            'a list of those: only_if(move="normal")'
        )
    return Condition((requirements,))
