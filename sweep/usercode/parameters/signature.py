"""A user's keyword arguments as the parameters of a grid."""

import inspect
import operator
import re
import typing
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from keyword import iskeyword
from typing import Any

from functions import Parameter, Violation
from functions.conditions import Condition, conditions_in
from functions.introspection import arguments_of, keywords_of, python_function, signature_of
from sweep.errors import InputError
from sweep.text import match
from sweep.usercode.parameters.structures import JsonParameter, has_lists_or_tables

REQUIRED = inspect.Parameter.empty
"""The default of a parameter that the grid must set."""

_KINDS = (bool, int, float, str)


def objective_arguments(function: Callable[..., Any], name: str) -> list[inspect.Parameter]:
    """The arguments after `x`. Raises InputError if the function cannot be an objective."""
    if (signature := signature_of(function)) is None:
        return []
    arguments = list(signature.parameters.values())
    rest = arguments[1:]
    if (
        not arguments
        or arguments[0].kind >= inspect.Parameter.KEYWORD_ONLY
        or any(a.kind is a.POSITIONAL_ONLY and a.default is REQUIRED for a in rest)
    ):
        raise InputError(
            f"{name} takes {signature}, but an objective takes (x, **parameters): "
            "a point, then keyword arguments"
        )
    return [a for a in rest if a.kind not in (a.POSITIONAL_ONLY, a.VAR_POSITIONAL)]


def own_parameters(
    function: Callable[..., Any],
    arguments: Sequence[inspect.Parameter],
    given: Mapping[str, object],
    others: Sequence[str],
) -> tuple[Parameter, ...]:
    """Declare each argument, and each of `others` that only `**kwargs` would take.

    The type comes from the annotation, else the default, else what the grid gives. An argument
    whose default is no number, boolean or text is a parameter only if the grid sets it.
    """
    named = [argument for argument in arguments if argument.kind is not argument.VAR_KEYWORD]
    names = [argument.name for argument in named]
    given = {match(word, names) or word: value for word, value in given.items()}
    if keywords_of(function).takes_any:
        extra = (w for w in others if w.isidentifier() and not iskeyword(w) and not match(w, names))
        named += [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in extra]
    parameters: list[Parameter] = []
    for argument in named:
        default = argument.default
        annotation, condition = split_annotation(argument, function)
        if type(default).__module__ == "numpy" and getattr(default, "ndim", None) == 0:
            default = default.item()
        is_plain = default is None or default is REQUIRED or type(default) in _KINDS
        if condition is not None and not is_plain:
            raise InputError(
                f"{argument.name} has a condition, so its default must be a number, a boolean, "
                "a text or None"
            )
        if default is not REQUIRED and type(default) not in _KINDS:
            if given.get(argument.name) is None:
                continue
            default = None if default is None else REQUIRED
        if type(default) not in _KINDS and has_lists_or_tables(given.get(argument.name)):
            container = _container(argument, function)
            parameters.append(
                JsonParameter(
                    argument.name, str, default, "", condition=condition, container=container
                )
            )
            continue
        annotated, choices = _kind_and_choices(annotation)
        kind = annotated or _inferred(default, list(_leaves(given.get(argument.name))))
        if kind is float and type(default) is int:
            default = float(default)
        parameters.append(
            Parameter(argument.name, kind, default, "", choices=choices, condition=condition)
        )
    return tuple(parameters)


def wants_generator(function: Callable[..., Any]) -> bool:
    """Whether an objective has an argument `rng` without a default."""
    return any(a.name == "rng" and a.default is REQUIRED for a in arguments_of(function)[1:])


def unquoted(value: object) -> object:
    """The number or boolean that a text spells, as spreadsheets and templates write them."""
    if isinstance(value, str):
        if (word := value.strip().lower()) in ("true", "false"):
            return word == "true"
        if re.fullmatch(r"[-+]?[0-9]{1,30}", word):
            return int(word)
        if re.fullmatch(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]{1,30})(e[-+]?[0-9]+)?", word):
            return float(word)
    return value


def missing(params: Mapping[str, Any]) -> Iterator[Violation]:
    """A violation for each parameter that has neither a default nor a value."""
    for name, value in params.items():
        if value is REQUIRED:
            yield Violation(name, "has no default, so the grid must set it")


def _container(argument: inspect.Parameter, function: Any) -> str:
    """What a list of the grid becomes, by the annotation, else the default."""
    named = re.search(r"\b(list|tuple|ndarray)\b", str(argument.annotation).lower())
    kind = named[1] if named else type(argument.default).__name__
    usual = "tuple" if hasattr(function, "py_func") else "list"  # Numba takes no constant list.
    return kind if kind in ("tuple", "ndarray") else usual


def split_annotation(argument: inspect.Parameter, function: Any) -> tuple[Any, Condition | None]:
    """An argument's annotation without its `only_if` conditions, and those joined by "and"."""
    annotation = argument.annotation
    if isinstance(annotation, str):
        scope = getattr(python_function(function), "__globals__", {})
        try:
            annotation = eval(annotation, scope)
        except Exception as error:  # It may name what is imported for type checkers only.
            failure = f"the annotation of {argument.name} failed: {error}"
            if "only_if" in annotation:
                raise InputError(failure) from None
            if annotation.startswith(("Annotated[", "typing.Annotated[")):
                warnings.warn(f"{failure}. Any condition in it is ignored.", stacklevel=1)
            return None, None
    if not (found := conditions_in(annotation)):
        return annotation, None
    if typing.get_origin(annotation) not in (typing.Annotated, None):
        raise InputError(
            f"the condition of {argument.name} must be in the outermost annotation, as in "
            "Annotated[float | None, only_if(...)]"
        )
    return getattr(annotation, "__origin__", None), reduce(operator.and_, found)


def _kind_and_choices(annotation: Any) -> tuple[type | None, tuple[str, ...]]:
    """The type and the choices that an annotation gives, if it gives any."""
    options = typing.get_args(annotation)
    if typing.get_origin(annotation) is typing.Literal:
        return (str, options) if all(type(o) is str for o in options) else (None, ())
    kinds = [kind for kind in options or [annotation] if kind is not type(None)]
    return (kinds[0] if len(kinds) == 1 and kinds[0] in _KINDS else None), ()


def _inferred(default: object, values: list[object]) -> type:
    """A parameter's type, from its default or else from the values in the grid."""
    if type(default) is int:
        # `power=2` is often meant as any number; `terms=2` has to stay usable in range().
        numbers = map(unquoted, values)
        return float if any(isinstance(v, float) and not v.is_integer() for v in numbers) else int
    if type(default) in _KINDS:
        return type(default)
    kinds = [type(value) for value in values if type(value) in _KINDS and value != "none"]
    if not kinds:
        return str if values and default is REQUIRED else float
    return float if kinds[0] is int and float in kinds else kinds[0]


def _leaves(given: object) -> Iterator[object]:
    if isinstance(given, Mapping):
        yield from (value for key, value in given.items() if key not in ("count", "log"))
    elif isinstance(given, list):
        for item in given:
            yield from _leaves(item)
    elif given is not None:
        yield given
