"""Options that several functions and commands share, declared once.

A group of options is a TypedDict whose fields are annotated with an `Option`. A function takes it
as `**options: Unpack[Group]`, under `@takes_options`. Commands get their flags from the same group.
"""

import inspect
import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast, get_args, get_type_hints

F = TypeVar("F", bound=Callable[..., Any])


class Option(NamedTuple):
    """The default, help text and command-line form of one option."""

    default: Any
    meaning: str
    """For both `--help` and the docstring."""
    metavar: str | None = None
    flag: str | None = None
    """If not the option's own name. Empty: only Python has this option."""
    typed: Any = None
    """Its type on the command line, if not the one in Python."""


def declared(function: Callable[..., Any]) -> dict[str, tuple[Any, Option]]:
    """The type and declaration of each option in a function's `**options`."""
    (group,) = get_args(function.__annotations__["options"])
    hints = get_type_hints(group, include_extras=True)
    return {name: (hint.__origin__, hint.__metadata__[0]) for name, hint in hints.items()}


def with_signature(function: F, options: list[inspect.Parameter]) -> F:
    """Spell out `**options` in the signature, fill in the defaults, and refuse other names."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    signature = signature.replace(parameters=[*own, *options])
    defaults = {name: option.default for name, (_, option) in declared(function).items()}

    @wraps(function)
    def call(*arguments: Any, **given: Any) -> Any:
        for name in given.keys() - signature.parameters.keys():
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*arguments, **defaults | given)

    call.__signature__ = signature  # type: ignore[attr-defined]
    call.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return cast(F, call)


def takes_options(function: F) -> F:
    """Give a public function its options as keyword arguments, and add them to its docstring."""
    keyword, options = inspect.Parameter.KEYWORD_ONLY, declared(function)
    parameters = [
        inspect.Parameter(name, keyword, default=option.default, annotation=kind)
        for name, (kind, option) in options.items()
    ]
    public = with_signature(function, parameters)
    lines = [
        textwrap.fill(
            f"{name}: {option.meaning}", 96, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name, (_, option) in options.items()
    ]
    public.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *lines])
    return public
