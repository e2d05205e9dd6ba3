"""What a name in a grid stands for: a built-in, a suite's function, or a user's code."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

from algorithms import ALGORITHMS, Algorithm
from algorithms.settings import LIMITS
from functions import FUNCTIONS, Parameter, Problem
from functions.introspection import keywords_of
from functions.parameters import Declared, Params
from functions.registry import DESIGN_PROBLEMS, FUNCTION_SETS, SUITE_FUNCTIONS
from functions.suites.declaration import MissingData
from sweep.columns import FAILURE
from sweep.compat import ioh_functions
from sweep.errors import InputError
from sweep.grid.catalog.constraints import check_returns_numbers, constraints_of, functions_of
from sweep.grid.catalog.declarations import check_conditions, neighbourhood_conditions, original_of
from sweep.grid.catalog.problem_options import (
    FUNCTION_OPTIONS,
    OBJECTIVE_OPTIONS,
    is_bounded,
    moves_optimum,
    problem_options,
)
from sweep.grid.model import RESULT_COLUMNS, Setting
from sweep.text import match, show, unknown
from sweep.usercode import UserCode
from sweep.usercode.parameters.objective import (
    DOMAIN_COLUMNS,
    DOMAIN_PARAMETERS,
    Objective,
    objective_problem,
)
from sweep.usercode.parameters.signature import (
    REQUIRED,
    objective_arguments,
    own_parameters,
    wants_generator,
)
from sweep.usercode.parameters.structures import arguments
from sweep.usercode.trial_context import with_generator

BUILT_IN: Mapping[str, Mapping[str, Declared]] = {
    "algorithms": ALGORITHMS,
    "functions": {**FUNCTIONS, **SUITE_FUNCTIONS, **DESIGN_PROBLEMS},
}
BLOCK_KEYS = {
    "algorithms": ("name", "label", "zip", "exclude", "files", "functions"),
    "functions": ("name", "label", "zip", "exclude", "files"),
}
OPTION_KEYS = {"algorithms": (), "functions": FUNCTION_OPTIONS}
_RESERVED = {
    *RESULT_COLUMNS,
    *DOMAIN_COLUMNS,
    *BLOCK_KEYS["algorithms"],
    "directory",
    *FAILURE,
}


@dataclass(frozen=True)
class CatalogEntry:
    """An algorithm or a function, before its parameters are set."""

    declared: Declared
    revision: str
    code: UserCode | None = None
    options: tuple[Parameter, ...] = ()
    """The keys that a function block takes besides the function's own."""

    @property
    def name(self) -> str:
        return self.declared.name

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {
            parameter.name: parameter for parameter in (*self.declared.parameters, *self.options)
        }


def built_in(side: str, name: str) -> list[CatalogEntry]:
    """The entry of this name or, for a suite, all of its functions."""
    suites = FUNCTION_SETS if side == "functions" else {}
    found = match(name, [*suites, *BUILT_IN[side]])
    if found is None:
        other = "functions" if side == "algorithms" else "algorithms"
        if match(name, BUILT_IN[other]):
            raise InputError(f"{show(name)} belongs in a block of [[{other}]]")
        if match(name, ["cec2017-f2"]):
            raise InputError("the organisers withdrew cec2017-f2, and kept the others' numbers")
        if name.lower().endswith(".py"):
            raise InputError(f"name the function in that file too: {show(name + ':my_function')}")
        raise InputError(unknown(side.removesuffix("s"), name, [*suites, *BUILT_IN[side]]))
    return [
        CatalogEntry(each, each.revision, options=OPTION_KEYS[side])
        for each in suites.get(found) or [BUILT_IN[side][found]]
    ]


def with_data(setting: Setting) -> Setting:
    """A function setting with its suite's data inside, so that no worker needs the files."""
    function = SUITE_FUNCTIONS.get(setting.name)
    if function is None or function.violations(setting.parameters):
        return setting
    try:
        data = function.data(setting.parameters)
    except MissingData as error:
        raise InputError(str(error)) from None
    return replace(setting, data=data) if data else setting


def users_entry(side: str, code: UserCode, given: Params, keys: Sequence[str]) -> CatalogEntry:
    """Declare a user's function. Those of `keys` that it does not name go to its `**kwargs`."""
    function = code.load()
    _warn_if_taken_by_kwargs(
        function, code.name, LIMITS if side == "algorithms" else OBJECTIVE_OPTIONS, keys
    )
    if side == "algorithms":
        algorithm = users_algorithm(function, code.name, code.revision, given, keys)
        return CatalogEntry(algorithm, code.revision, code)
    check_returns_numbers(code)
    own = {each.name: each for each in _objective_parameters(function, code.name, given, keys)}
    options = keys_not_taken(OBJECTIVE_OPTIONS, function, keys)
    for name, constraint in functions_of(code):
        options = keys_not_taken(options, constraint, ())
        for each in _objective_parameters(constraint, name, given, ()):
            first = own.setdefault(each.name, each).default
            if each.default not in (first, REQUIRED) and not match(each.name, given):
                raise InputError(
                    f"{name} shares the parameter {show(each.name)} with {code.name}, but not "
                    "its default. Set it in the grid"
                )
    objective = Objective(
        name=code.name, summary="", source="", parameters=(*DOMAIN_PARAMETERS, *own.values())
    )
    return CatalogEntry(objective, code.revision, code, options)


def _objective_parameters(
    function: Callable[..., Any], name: str, given: Params, keys: Sequence[str]
) -> tuple[Parameter, ...]:
    declared = objective_arguments(function, name)
    if wants_generator(function) and not match("rng", given):
        declared = [each for each in declared if each.name != "rng"]
    own = _own_parameters(function, name, declared, DOMAIN_PARAMETERS, given, keys)
    if any(each.condition is not None for each in own):
        raise InputError(f"{name}: only_if is for the parameters of algorithms, not of functions")
    # One that is named as ours, such as `dimensions`, can fall back on our default.
    ours = [parameter.name for parameter in DOMAIN_PARAMETERS]
    return tuple(each for each in own if each.name not in ours or each.default is not REQUIRED)


def with_constraints(entry: CatalogEntry, code: UserCode) -> CatalogEntry:
    """A built-in function with the user's constraints."""
    check_returns_numbers(code)
    for name, constraint in functions_of(code):
        for each in _objective_parameters(constraint, name, {}, ()):
            if each.default is REQUIRED:
                raise InputError(
                    f"beside a built-in function, {name} needs a default for {each.name}"
                )
    return replace(entry, revision=f"{entry.revision}&{code.revision}", code=code)


def users_algorithm(
    function: Callable[..., Any], name: str, revision: str, given: Params, keys: Sequence[str]
) -> Algorithm:
    """Declare a user's algorithm, with the types that its defaults and the `given` values imply."""
    from algorithms.engine.external import external_algorithm, own_arguments

    try:
        declared = own_arguments(function)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {error}") from None
    external = partial(
        external_algorithm,
        function,
        name,
        revision,
        limits=keys_not_taken(LIMITS, function, keys),
        original=original_of(function),
        conditions=neighbourhood_conditions(function),
    )
    own = _own_parameters(function, name, declared, external(()).parameters, given, keys)
    try:
        algorithm = external(own)
    except TypeError as error:
        raise InputError(f"{name}: {error}") from None
    check_conditions(algorithm, function)
    return algorithm


def keys_not_taken(
    ours: Sequence[Parameter], function: Callable[..., Any], keys: Sequence[str]
) -> tuple[Parameter, ...]:
    """Those of our optional keys that the function does not take, by name or through `**kwargs`.

    A user's argument keeps its meaning if we add a key of the same name.
    """
    named, takes_any = keywords_of(function)
    claimed = [*named, *(keys if takes_any else ())]
    return tuple(each for each in ours if not any(match(word, [each.name]) for word in claimed))


def _warn_if_taken_by_kwargs(
    function: Callable[..., Any], name: str, ours: Sequence[Parameter], keys: Sequence[str]
) -> None:
    named, takes_any = keywords_of(function)
    for each in ours if takes_any else ():
        if match(each.name, keys) and not match(each.name, named):
            warnings.warn(
                f"{each.name} goes to the **kwargs of {name}, and has no other effect. For the "
                f"grid's own {each.name}, name the function's arguments in place of **kwargs.",
                stacklevel=2,
            )


def _own_parameters(
    function: Callable[..., Any],
    name: str,
    declared: Sequence[inspect.Parameter],
    common: Sequence[Parameter],
    given: Params,
    keys: Sequence[str],
) -> tuple[Parameter, ...]:
    ours = [parameter.name for parameter in common]
    others = [key for key in keys if not match(key, ours)]
    own = own_parameters(function, declared, given, others)
    for word in [each.name for each in declared] + [each.name for each in own]:
        if word in _RESERVED:
            raise InputError(
                f"the parameter {show(word)} of {name} collides with a result column or a "
                "key of the grid. Rename it"
            )
    return own


def algorithm_for(setting: Setting) -> Algorithm:
    """The runnable algorithm of a setting."""
    if setting.code is None:
        return ALGORITHMS[setting.name]
    return _users_algorithm_for(setting, setting.code, setting.code.space)


@lru_cache(maxsize=4096)
def _users_algorithm_for(setting: Setting, code: UserCode, space: object) -> Algorithm:
    """Equal settings may have been loaded apart, so the cache goes by the code's space too."""
    params = setting.own
    return users_algorithm(code.load(), setting.name, setting.revision, params, [*params])


def _for_objective(function: Callable[..., Any], params: Params) -> dict[str, Any]:
    """The parameters without those that only the constraints take."""
    named, takes_any = keywords_of(function)
    return {n: value for n, value in params.items() if takes_any or n in (*named, *DOMAIN_COLUMNS)}


def problem_for(setting: Setting, instance_seed: bytes, noise_seed: bytes) -> Problem:
    """Build the problem that a function setting poses in one trial."""
    params, given_options = setting.own, setting.options
    options = problem_options(given_options, params["dimensions"])
    is_users = setting.is_users
    if setting.code and len(setting.code.references) > is_users:
        own = arguments(params) if is_users else {}
        options = replace(options, constraints=constraints_of(setting, own, noise_seed))
    if setting.code and is_users:
        if options.constraints:
            params = _for_objective(setting.code.load(), params)
        function = with_generator(setting.code.load(), params, noise_seed)
        return objective_problem(function, arguments(params), options)
    if design := DESIGN_PROBLEMS.get(setting.name):
        problem = design.build(options)
        return replace(problem, optimum=None) if moves_optimum(given_options) else problem
    if setting.revision.startswith(ioh_functions.PREFIX):
        problem = ioh_functions.problem(SUITE_FUNCTIONS[setting.name], params)
    elif setting.name in SUITE_FUNCTIONS:
        problem = SUITE_FUNCTIONS[setting.name].build(params, setting.data)
    else:
        problem = FUNCTIONS[setting.name].build(params, instance_seed, noise_seed)
        problem.bounded = is_bounded(setting.name, setting.parameters)
    if not given_options:
        return problem
    from functions.engine.apply_options import with_options

    return with_options(
        replace(problem, optimum=None) if moves_optimum(given_options) else problem, options
    )
