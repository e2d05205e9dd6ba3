"""Declaring the parameters of functions and algorithms. Validation, listings and ids use them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from functions.conditions import Condition

Params = Mapping[str, Any]

MAX_MAGNITUDE = 1e100
"""The limit on bounds, speeds and tolerances, so that their squares and sums stay finite."""


@dataclass(frozen=True)
class Parameter:
    """One setting of a function or an algorithm. A default of None means unset."""

    name: str
    kind: type
    default: Any
    meaning: str
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    choices: tuple[str, ...] = ()
    optional: bool = False
    """If true, it is omitted at its default, and so has no column until a grid sets it."""
    condition: Condition | None = None
    """Where this does not hold, the parameter is None and is no part of the id."""

    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind is bool:
            return "true or false"
        noun = {int: "an integer", float: "a number"}.get(self.kind, "text")
        show = "{:,}".format if self.kind is int else "{:g}".format
        if self.minimum is not None and self.minimum == self.maximum:
            return show(self.minimum)
        if self.minimum is not None and self.maximum is not None:
            return f"{noun} from {show(self.minimum)} to {show(self.maximum)}"
        limits = [("at least", self.minimum), ("above", self.above), ("at most", self.maximum)]
        words = " and ".join(f"{word} {show(at)}" for word, at in limits if at is not None)
        return f"{noun}, {words}" if words else noun

    def validation_error(self, value: Any) -> str | None:
        """Why a value of the right type is invalid, or None if it is valid."""
        if isinstance(value, float) and not math.isfinite(value):
            return "must be finite"
        if (
            (self.choices and value not in self.choices)
            or (self.minimum is not None and value < self.minimum)
            or (self.maximum is not None and value > self.maximum)
            or (self.above is not None and value <= self.above)
        ):
            return f"must be {self.allowed()}"
        return None


class Violation(NamedTuple):
    """A broken rule that spans parameters, and the parameter to change."""

    parameter: str
    message: str


Rule = Callable[[Params], Iterable[Violation]]


@dataclass(frozen=True, kw_only=True)
class Declared:
    """The declaration of a function or an algorithm: its name, citation and parameters.

    Trial ids hash the parameters that differ from their defaults, so a released default never
    changes. `revision` is raised when, and only when, the same trial would give a different result.
    """

    name: str
    summary: str
    source: str
    parameters: tuple[Parameter, ...]
    rules: tuple[Rule, ...] = ()
    revision: str = "1"

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {parameter.name: parameter.default for parameter in self.parameters}

    @cached_property
    def optional(self) -> frozenset[str]:
        return frozenset(parameter.name for parameter in self.parameters if parameter.optional)

    @cached_property
    def conditions(self) -> dict[str, Condition]:
        """The conditions by parameter, each after those on which it depends."""
        found = {
            each.name: each.condition for each in self.parameters if each.condition is not None
        }
        order = TopologicalSorter({name: each.names for name, each in found.items()})
        return {name: found[name] for name in order.static_order() if name in found}

    def inapplicable(self, given: Params) -> list[str]:
        """The parameters whose conditions do not hold under these values and the defaults."""
        values, found = self.with_values(given), []
        for name, condition in self.conditions.items():
            if not condition.holds(values):
                values[name] = None
                found.append(name)
        return found

    def why_ignored(self, name: str, given: Params) -> str:
        """A warning about a parameter that does not apply, with the condition at the root of it."""
        ignored, values, cause = self.inapplicable(given), self.with_values(given), name
        while self.conditions[cause].holds(values):
            cause = min(self.conditions[cause].names.intersection(ignored))
        return f"{name} has no effect on {self.name}: it applies only if {self.conditions[cause]}."

    def with_values(self, params: Params) -> dict[str, Any]:
        """The parameters over the defaults, which also stand in for those that do not apply."""
        values = {**self.defaults, **params}
        return values | {n: self.defaults[n] for n in self.conditions if values[n] is None}

    def complete(self, given: Params) -> dict[str, Any]:
        """Every parameter, with the defaults filled in, except optional ones that are unset."""
        params = self.with_values(given)
        if self.conditions:
            params |= dict.fromkeys(self.inapplicable(params))
        for name in self.optional:
            if params[name] == self.defaults[name]:
                del params[name]
        return params

    def non_defaults(self, params: Params) -> dict[str, Any]:
        """The complete parameters that apply and differ from their defaults."""
        defaults = self.defaults
        return {
            name: value
            for name, value in params.items()
            if (name not in defaults or value != defaults[name])
            and not (value is None and name in self.conditions)
        }

    def bounds(self, params: Params) -> tuple[list[float], list[float]]:
        """A function's lower and upper bounds, one of each for each variable."""
        return [params["lower"]] * params["dimensions"], [params["upper"]] * params["dimensions"]

    def violations(self, params: Params) -> list[Violation]:
        """The rules that these complete parameters break."""
        if not self.conditions:
            return [violation for rule in self.rules for violation in rule(params)]
        values, ignored = self.with_values(params), self.inapplicable(params)
        return [v for rule in self.rules for v in rule(values) if v.parameter not in ignored]
