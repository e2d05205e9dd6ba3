"""A validated grid and the configurations that it stands for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import compress, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from functions.conditions import Requirement
from functions.registry import DESIGN_PROBLEMS
from sweep.columns import OPTIONAL_COLUMNS, RESULT_COLUMNS
from sweep.compat.corrections import ProblemTraits, algorithm_is_corrected, raised
from sweep.grid import identity

if TYPE_CHECKING:
    from sweep.usercode import UserCode

T = TypeVar("T")
Value = int | float | bool | str | None


@dataclass(frozen=True)
class Record:
    """What a row keeps besides the best value."""

    curve: bool = True
    best_position: bool = True
    iterations: tuple[int, ...] = ()
    targets: bool = False
    checkpoints: str | tuple[int, ...] | None = None
    """Further points of the curve: those of the competition of this name, or these counts."""
    diversity: bool = False


@dataclass(frozen=True, slots=True)
class Setting:
    """An algorithm or a function with every parameter fixed. Equal keys mean equal settings."""

    key: str
    revision: str
    name: str = field(compare=False)
    parameters: Mapping[str, Any] = field(compare=False)
    label: str | None = field(default=None, compare=False)
    code: UserCode | None = field(default=None, compare=False)
    added: tuple[str, ...] = field(default=(), compare=False)
    """The `parameters` that are optional keys of ours, and not a user's arguments of that name."""
    data: bytes | None = field(default=None, compare=False, repr=False)
    """A CEC function's shifts, rotations and shuffles."""
    traits: ProblemTraits | None = field(default=None, compare=False, repr=False)
    """Those of a function in a validated grid."""

    def __setstate__(self, values: list[Any]) -> None:
        """A job that an earlier release queued holds settings without the last field."""
        for each, value in zip_longest(fields(self), values):
            object.__setattr__(self, each.name, value)

    @property
    def is_users(self) -> bool:
        """Whether the algorithm or objective itself is a user's, and not only its constraints."""
        return is_user_name(self.name)

    @property
    def options(self) -> dict[str, Any]:
        """The values of our optional keys, such as `maximize` or `stop_error`."""
        return {name: self.parameters[name] for name in self.added}

    @property
    def own(self) -> dict[str, Any]:
        """The values of the algorithm's or the function's own parameters."""
        return {name: value for name, value in self.parameters.items() if name not in self.added}


@dataclass(frozen=True, slots=True)
class Configuration:
    """One algorithm setting on one function setting.

    It carries the user's code that it needs, so a pickled copy runs on any worker.
    """

    config_id: str
    seed: int
    algorithm_setting: Setting
    function_setting: Setting

    @property
    def algorithm(self) -> str:
        return self.algorithm_setting.name

    @property
    def function(self) -> str:
        return self.function_setting.name

    @property
    def label(self) -> str | None:
        return self.algorithm_setting.label

    @property
    def function_label(self) -> str | None:
        return self.function_setting.label

    @property
    def dimensions(self) -> int:
        return self.function_setting.parameters["dimensions"]

    @property
    def parameters(self) -> dict[str, Value]:
        """The values of the parameter columns that apply to this configuration."""
        both = {**self.algorithm_setting.parameters, **self.function_setting.parameters}
        return {name: value for name, value in both.items() if name not in RESULT_COLUMNS}

    @property
    def is_corrected(self) -> bool:
        """Whether earlier releases ran this algorithm setting differently on this function."""
        algorithm, traits = self.algorithm_setting, self.function_setting.traits
        return bool(traits and algorithm_is_corrected(algorithm.name, algorithm.parameters, traits))

    @property
    def revision(self) -> str:
        revision = self.algorithm_setting.revision
        if self.is_corrected:
            revision = raised(revision, self.algorithm_setting.is_users)
        return f"{revision}/{self.function_setting.revision}"


def is_user_name(name: str) -> bool:
    """Whether a name, such as "model.py:loss", refers to a user's code and not to a built-in."""
    return ":" in name


def trial_id(configuration: Configuration, trial: int) -> str:
    return identity.trial_id(configuration.config_id, configuration.seed, trial)


@dataclass(frozen=True)
class Pairing:
    """An algorithm setting, and the function settings it runs on: bit n stands for the nth."""

    algorithm: Setting
    functions: int


class ConditionalParameter(NamedTuple):
    """An algorithm's parameter, and the alternatives of the condition under which it applies."""

    algorithm: str
    name: str
    alternatives: Sequence[Sequence[Requirement]]


class AblatedPart(NamedTuple):
    """A parameter that `ablate` puts back, and the configurations that run without its value."""

    parameter: str
    value: Value
    default: Value
    config_ids: Sequence[str]


class Ablation(NamedTuple):
    """A setting that a block takes apart, with its configurations."""

    key: str
    config_ids: Sequence[str]
    parts: Sequence[AblatedPart]


@dataclass(frozen=True)
class Grid:
    """A sweep: `trials` runs of each configuration."""

    name: str
    seed: int
    trials: int
    timeout: float | None
    record: Record
    algorithm_columns: Mapping[str, type]
    """Each algorithm parameter's name and type: int, float, bool or str."""
    function_columns: Mapping[str, type]
    """The same for function parameters, without `dimensions`, which every row has."""
    files: tuple[Path, ...]
    """The user's code and data files that the grid names."""
    codes: tuple[UserCode, ...] = field(repr=False)
    saved: Mapping[str, Any] = field(repr=False)
    """Plain data for `json.dump`, from which `restore_grid` makes this grid again."""
    pairings: tuple[Pairing, ...] = field(repr=False)
    function_settings: tuple[Setting, ...] = field(repr=False)
    conditions: tuple[ConditionalParameter, ...] = field(default=(), repr=False)
    ablations: tuple[Ablation, ...] = field(default=(), repr=False)
    """These two go into each launch's record, so that analysis needs none of the user's code."""

    @property
    def configuration_count(self) -> int:
        return sum(pairing.functions.bit_count() for pairing in self.pairings)

    @property
    def trial_count(self) -> int:
        return self.configuration_count * self.trials

    @property
    def optional_columns(self) -> list[str]:
        """The result columns that only some grids have."""
        used = {name for setting in self.function_settings for name in setting.added}
        used |= {key for key in ("targets", "diversity") if getattr(self.record, key)}
        if any(setting.name in DESIGN_PROBLEMS for setting in self.function_settings):
            used.add("constraints")
        return [column for column, keys in OPTIONAL_COLUMNS.items() if used.intersection(keys)]

    def configurations(self) -> Iterator[Configuration]:
        """Each distinct configuration once, in the order of the file."""
        for pairing in self.pairings:
            for function in selected(self.function_settings, pairing.functions):
                config_id = identity.config_id(pairing.algorithm.key, function.key)
                yield Configuration(config_id, self.seed, pairing.algorithm, function)


def selected(items: Iterable[T], mask: int) -> Iterator[T]:
    """The items whose bits are set."""
    return compress(items, map(int, reversed(f"{mask:b}")))
