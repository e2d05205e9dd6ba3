from __future__ import annotations

import json
import shutil
import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sweep.errors import InputError
from sweep.text import match, unknown

if TYPE_CHECKING:
    from functions.parameters import Declared


def list_(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="An algorithm or function to explain in full; "
            "or algorithms, functions, engineering, bbob, cec2014, cec2017 or cec2022.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show algorithms and functions, with parameters, defaults and sources."""
    from algorithms import ALGORITHMS
    from functions import FUNCTIONS
    from functions.registry import FUNCTION_SETS, SUITES

    groups: dict[str, list[Declared]] = {
        "algorithms": [*ALGORITHMS.values()],
        "functions": [*FUNCTIONS.values()],
        **{group: [*functions] for group, functions in FUNCTION_SETS.items()},
    }
    single = False
    if name is not None:
        singles = {each.name: {group: [each]} for group in groups for each in groups[group]}
        found = match(name, [*groups, *singles])
        if found is None:
            raise InputError(unknown("name", name, [*groups, *singles]))
        single = found in singles
        groups = singles[found] if single else {found: groups[found]}

    if as_json:
        print(json.dumps({group: [*map(_as_dict, groups[group])] for group in groups}, indent=2))
    elif single:
        _explain(next(iter(groups.values()))[0])
    else:
        for group, members in groups.items():
            if group in SUITES:
                _print_suite(group, members, in_full=name is not None)
            else:
                _print_group(group, members)
        print("`sweep list NAME` explains each parameter.")


def _print_group(group: str, members: list[Declared]) -> None:
    print(f"{group.capitalize()}\n")
    for each in members:
        _print_wrapped(f"{each.name}: {each.summary}", 2)
        _print_wrapped(each.source, 6)
        _print_wrapped(_defaults(each), 6)
    print()


def _print_suite(suite: str, members: list[Declared], in_full: bool) -> None:
    first, last = members[0], members[-1]
    needs = "" if suite == "bbob" else " (needs pso-sweep[suites])"
    print(f"Suite {suite}: {len(members)} functions, {first.name} to {last.name}{needs}\n")
    _print_wrapped(first.source, 6)
    _print_wrapped(_defaults(first), 6)
    _print_wrapped(f"`sweep init {suite}` writes its official protocol.", 6)
    for each in members if in_full else ():
        _print_wrapped(f"{each.name}: {each.summary}", 2)
    print()


def _explain(each: Declared) -> None:
    _print_wrapped(f"{each.name}: {each.summary}", 0)
    _print_wrapped(each.source, 0)
    if formulation := _formulation(each):
        print()
    for line in formulation:
        _print_wrapped(line, 2)
    for parameter in each.parameters:
        print(f"\n  {parameter.name} = {_format_default(parameter.default)}")
        _print_wrapped(parameter.meaning, 6)
        _print_wrapped(f"({parameter.allowed()})", 6)
        if parameter.name in each.conditions:
            _print_wrapped(f"It applies only if {parameter.condition}.", 6)


def _formulation(each: Declared) -> list[str]:
    from functions.engineering.declaration import DesignProblem

    return [*each.formulation()] if isinstance(each, DesignProblem) else []


def _defaults(each: Declared) -> str:
    ignored = each.inapplicable({})
    applying = [(name, value) for name, value in each.defaults.items() if name not in ignored]
    return " ".join(f"{name}={_format_default(value)}" for name, value in applying)


def _format_default(value: object) -> str:
    return json.dumps("none" if value is None else value)


def _print_wrapped(text: str, indent: int) -> None:
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    lines = textwrap.fill(text, width - indent, break_on_hyphens=False)
    print(textwrap.indent(lines, " " * indent))


def _as_dict(each: Declared) -> dict[str, Any]:
    parameters = [
        {
            "name": parameter.name,
            "type": parameter.kind.__name__,
            "default": parameter.default,
            "allowed": parameter.allowed(),
            "meaning": parameter.meaning,
            **({"only_if": str(parameter.condition)} if parameter.name in each.conditions else {}),
        }
        for parameter in each.parameters
    ]
    about = {"name": each.name, "summary": each.summary, "source": each.source}
    design = {"formulation": lines} if (lines := _formulation(each)) else {}
    return {**about, **design, "parameters": parameters}
