"""A function block's `constraints` and `equalities`: further functions of the user's."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from functions.engine.problem_options import EQUALITY_TOLERANCE, Constraint
from functions.introspection import keywords_of
from functions.parameters import Params
from sweep.errors import InputError
from sweep.grid.catalog.problem_options import CONSTRAINTS
from sweep.grid.model import Setting, is_user_name
from sweep.text import match, show
from sweep.usercode import UserCode
from sweep.usercode.trial_context import with_generator


def named_constraints(given: Params) -> dict[str, object]:
    """The values of a block's `constraints` and `equalities`, for those that it sets."""
    found = {role: value for word, value in given.items() if (role := match(word, CONSTRAINTS))}
    return {role: found[role] for role in CONSTRAINTS if found.get(role) not in (None, "none")}


def checked(named: Mapping[str, object]) -> dict[str, str]:
    """The same values, once each is known to name one function."""
    for role, name in named.items():
        if not isinstance(name, str) or not is_user_name(name):
            raise InputError(
                f'{role} names one function, as in "model.py:g", not {show(name)}. '
                "For several, let it return a list of values"
            )
    return {role: str(name) for role, name in named.items()}


def functions_of(code: UserCode) -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each constraint function with its name."""
    return (
        (piece.name, code.load(piece.role))
        for piece in code.references
        if piece.role in CONSTRAINTS
    )


def check_returns_numbers(code: UserCode) -> None:
    """Refuse a constraint whose source shows that it returns a comparison."""
    for name, function in functions_of(code):
        from functions.engine.values import reject_comparisons

        try:
            reject_comparisons(function)
        except TypeError as error:
            raise InputError(f"{name}: {error}") from None


def constraints_of(setting: Setting, params: Params, seed: bytes) -> list[Constraint]:
    """The constraints of a setting, each bound to those of `params` that it takes."""
    found = []
    tolerance = setting.options.get("equality_tolerance", EQUALITY_TOLERANCE)
    for role in (role for role in CONSTRAINTS if role in setting.added):
        assert setting.code
        function = setting.code.load(role)
        own = {name: params[name] for name in keywords_of(function).names if name in params}
        function = with_generator(function, own, seed + role.encode())
        found.append(Constraint(function, own, tolerance if role == "equalities" else None))
    return found
