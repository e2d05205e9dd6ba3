"""Deciding whether two trials ran the same problem, and the optimum that measures its errors."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from sweep.grid.model import Setting


def problem_key(function: str, revision: str, parameters: Mapping[str, Any]) -> Hashable:
    """A key that is equal for the same function, code, bounds, constraints and other parameters.

    `revision` is the function's own, which covers a user's constraints and data files too. Stating
    an `optimum` changes no problem. Numbered instances are samples of one problem, but a function
    that is drawn anew for each trial is another.
    """
    content = {name: value for name, value in parameters.items() if value is not None}
    content.pop("optimum", None)
    if "instance" in content:
        content["instance"] = "numbered"
    return function, revision, frozenset(content.items())


def problem_of(function: Setting) -> Hashable:
    """The `problem_key` of a function setting in a grid."""
    return problem_key(function.name, function.revision, function.parameters)


def agreed_optimum(stated: Iterable[float | None], maximized: bool) -> float | None:
    """The optimum of a problem whose blocks or launches state several, or state it only at times.

    It is the best of those stated, so that all trials are measured on one scale.
    """
    known = [optimum for optimum in stated if optimum is not None]
    return (max if maximized else min)(known, default=None)


def stated_optima(functions: Iterable[Setting]) -> dict[Setting, float | None]:
    """The `agreed_optimum` of each of a grid's function settings that is a user's objective.

    It is None for all instances of a problem if one of them has no optimum.
    """
    instances = defaultdict(list)
    for each in functions:
        if each.is_users:
            instances[problem_of(each), each.parameters.get("instance")].append(each)
    agreed = {
        key: agreed_optimum((s.parameters["optimum"] for s in alike), "maximize" in alike[0].added)
        for key, alike in instances.items()
    }
    lacking = {problem for (problem, _), optimum in agreed.items() if optimum is None}
    return {
        each: None if key[0] in lacking else agreed[key]
        for key, alike in instances.items()
        for each in alike
    }
