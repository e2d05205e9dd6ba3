"""From what a grid gives for one key (a value, a list or a range) to checked values."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import Any

from functions import Parameter
from sweep.errors import InputError
from sweep.grid import limits
from sweep.text import match, show, unknown
from sweep.usercode.parameters.signature import REQUIRED, unquoted
from sweep.usercode.parameters.structures import JsonParameter, is_range

_RANGE_KEYS = ("from", "to", "step", "count", "log")
_KINDS = {int: "an integer", float: "a number", bool: "true or false", str: "text in quotes"}
_OR_SAMPLES = (
    ". Without, it is continuous, which takes `samples` or `sweep tune`, and an algorithm's "
    "parameter that is neither zipped nor a list"
)
_EXACT = Context(prec=60)
_ROUNDED = Context(prec=12)
_DRAWN = Context(prec=20)
_DRAWN_DIGITS = 6


@dataclass(frozen=True)
class Interval:
    """A range without a step or a count: every number, or every integer, between its ends."""

    first: Decimal
    last: Decimal
    log: bool
    is_integer: bool

    @property
    def size(self) -> float:
        if self.is_integer or self.first == self.last:
            return int(self.last - self.first) + 1
        return math.inf

    def __contains__(self, value: Any) -> bool:
        return _is_number(value) and float(self.first) <= value <= float(self.last)

    def at(self, fraction: float) -> float:
        """The value at this fraction of the range. Decimal arithmetic is alike on all machines."""
        with localcontext(_DRAWN):
            low, high = self._edges()
            part = Decimal(fraction)
            value = (
                low * ((high / low).ln() * part).exp() if self.log else low + (high - low) * part
            )
            if self.is_integer:
                return min(max(round(value), int(self.first)), int(self.last))
            scale = min(value, high - low) if self.log else high - low
        with localcontext(_EXACT):
            value = round(value, _DRAWN_DIGITS - 1 - scale.adjusted()) if scale else self.first
        return float(min(max(value, self.first), self.last)) + 0.0

    def fractions(self) -> list[float]:
        """The fraction of the range at which each of its integers lies."""
        scale = math.log if self.log else float
        low, high = map(scale, self._edges())
        values = range(int(self.first), int(self.last) + 1)
        return [(scale(value) - low) / (high - low) for value in values]

    def _edges(self) -> tuple[Decimal, Decimal]:
        margin = Decimal("0.5") if self.is_integer else 0
        return self.first - margin, self.last + margin


def interval_of(given: object, parameter: Parameter) -> Interval | None:
    """The interval that `given` stands for, if it is a range without a step or a count."""
    if not isinstance(given, Mapping) or isinstance(parameter, JsonParameter):
        return None
    numbers, log = _read_range(given, parameter)
    if "step" in numbers or "count" in numbers:
        return None
    first, last = numbers["from"], numbers["to"]
    for end in (first, last):
        scalar(int(end) if end == int(end) and parameter.kind is int else float(end), parameter)
    if log and first <= 0:
        raise InputError(f"a log range must start above 0, not at {first}")
    return Interval(first, last, log, parameter.kind is int)


def axis(given: object, parameter: Parameter) -> list[Any]:
    """Every value that `given` stands for, in order."""
    values: list[Any] = []
    for item in given if isinstance(given, list) else [given]:
        if isinstance(parameter, JsonParameter):
            values += _range(item, _numeric(item, parameter)) if is_range(item) else [item]
        else:
            values += _range(item, parameter) if isinstance(item, Mapping) else [item]
        _check_length(len(values))
    if not values:
        raise InputError("an empty list leaves nothing to run. Give a value, or remove the key")
    return [scalar(value, parameter) for value in values]


def scalar(given: object, parameter: Parameter) -> Any:
    """One value, in the parameter's own type and spelling."""
    value = given
    if parameter.choices and isinstance(given, str):
        value = match(given, map(str, parameter.choices)) or given
    unset = value is None or (isinstance(value, str) and value.lower() == "none")
    if unset and parameter.default is None and value not in (parameter.choices or ()):
        return None
    if isinstance(parameter, JsonParameter):
        return parameter.value_of(value)
    value = _as_kind(value if parameter.kind is str else unquoted(value), parameter)
    if parameter.choices and isinstance(value, str) and value not in parameter.choices:
        raise InputError(unknown("value", value, parameter.choices))
    if validation_error := parameter.validation_error(value):
        raise InputError(f"{validation_error}, not {show(given)}")
    return value


def _as_kind(value: object, parameter: Parameter) -> Any:
    kind = parameter.kind
    if kind in (int, float) and _is_number(value):
        assert isinstance(value, int | float)
        if isinstance(value, float) and math.isnan(value):
            raise InputError(f"nan is not a number to run with. Allowed: {parameter.allowed()}")
        if abs(value) > limits.INTEGER and (kind is int or isinstance(value, int)):
            raise InputError(f"{show(value)} is too large. Allowed: {parameter.allowed()}")
        if kind is float:
            return float(value) + 0.0  # Adding zero turns -0.0 into 0.0.
        if value == int(value):
            return int(value)
    elif kind in (bool, str) and isinstance(value, kind):
        return value
    expected = f"one of {', '.join(map(str, parameter.choices))}" if parameter.choices else None
    hint = ""
    if isinstance(value, str) and re.fullmatch(r"-?\d+,\d+", value):
        hint = ". Write decimals with a point, not a comma"
    raise InputError(f"expected {expected or _KINDS[kind]}, not {show(value)}{hint}")


def _numeric(ends: Any, parameter: Parameter) -> Parameter:
    """What a range stands for among the values of a parameter that also takes lists."""
    is_integer = all(type(value) is int for value in ends.values())
    return Parameter(parameter.name, int if is_integer else float, REQUIRED, "")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _read_range(
    table: Mapping[str, object], parameter: Parameter
) -> tuple[dict[str, Decimal], bool]:
    if parameter.kind not in (int, float):
        raise InputError(f"a range needs numbers, and this takes {parameter.allowed()}")
    given = {match(key, _RANGE_KEYS) or key: value for key, value in table.items()}
    for key in given:
        if key not in _RANGE_KEYS:
            raise InputError(unknown("range key", key, _RANGE_KEYS))
    if "from" not in given or "to" not in given:
        raise InputError("a range needs both ends: { from = 2, to = 8 }")
    log = unquoted(given.pop("log", False))
    if not isinstance(log, bool):
        raise InputError(f"log is true or false, not {show(log)}")
    numbers = {key: _decimal(key, unquoted(value)) for key, value in given.items()}
    first, last = numbers["from"], numbers["to"]
    if first > last:
        raise InputError(f"from ({first}) is above to ({last}). Swap them")
    if "count" in numbers and "step" in numbers:
        raise InputError("a range takes step or count, not both")
    return numbers, log


def _range(table: Mapping[str, object], parameter: Parameter) -> list[float] | list[int]:
    numbers, log = _read_range(table, parameter)
    first, last = numbers["from"], numbers["to"]
    with localcontext(_EXACT):
        if "count" in numbers:
            values = _by_count(first, last, numbers["count"], log)
            if parameter.kind is int:
                return list(dict.fromkeys(round(value) for value in values))
        elif log:
            example = "{ from = 0.01, to = 1, count = 3, ... }"
            raise InputError(f"log = true needs a count: {example}{_OR_SAMPLES}")
        elif "step" in numbers or parameter.kind is int:
            values = _by_step(first, last, numbers.get("step", Decimal(1)))
        else:
            raise InputError(f"a range of decimal numbers needs a step or a count{_OR_SAMPLES}")
    if parameter.kind is int and all(value == int(value) for value in values):
        return [int(value) for value in values]
    return [float(value) for value in values]


def _decimal(key: str, value: object) -> Decimal:
    """The number as it was typed, so that three steps of 0.05 make exactly 0.15."""
    finite = isinstance(value, float) and math.isfinite(value)
    if not (finite or (type(value) is int and abs(value) <= limits.INTEGER)):
        raise InputError(f"{key} must be a finite number, not {show(value)}")
    return Decimal(repr(value))


def _by_step(first: Decimal, last: Decimal, step: Decimal) -> list[Decimal]:
    if step <= 0:
        raise InputError(f"step must be above 0, not {step}")
    steps = int((last - first) / step)
    _check_length(steps + 1)
    values = [first + index * step for index in range(steps + 1)]
    if values[-1] != last:
        raise InputError(
            f"a range includes both ends, but steps of {step} from {first} miss {last}. "
            f"End at {values[-1]} or {values[-1] + step}, or give a count in place of the step"
        )
    return values


def _by_count(first: Decimal, last: Decimal, count: Decimal, log: bool) -> list[Decimal]:
    if count != int(count) or count < 2:
        raise InputError(f"count must be an integer of at least 2, not {count}")
    _check_length(int(count))
    if log and first <= 0:
        raise InputError(f"a log range must start above 0, not at {first}")
    inner = range(1, int(count) - 1)
    if log:
        ratio = (last / first) ** (1 / (count - 1))
        values = [first * ratio**index for index in inner]
    else:
        values = [first + (last - first) * index / (count - 1) for index in inner]
    return [first, *map(_ROUNDED.plus, values), last]


def _check_length(length: int) -> None:
    if length > limits.AXIS_VALUES:
        raise InputError(f"more values than the limit of {limits.AXIS_VALUES:,} for one axis")
