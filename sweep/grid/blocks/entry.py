"""One algorithm or function of a block, and the settings that its axes stand for."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sweep.grid.blocks.combinations import Axis, Combinations, Steps
from sweep.grid.catalog.entries import CatalogEntry
from sweep.grid.catalog.problem_options import pop_options
from sweep.grid.identity import setting_key
from sweep.grid.model import Setting
from sweep.grid.parse.axes import Interval
from sweep.grid.parse.tables import KeyTable


@dataclass
class BlockEntry:
    """One algorithm or function that a block names, with the axes that apply to it."""

    entry: CatalogEntry
    given: KeyTable
    axes: list[Axis] = field(default_factory=list)
    intervals: dict[str, Interval] = field(default_factory=dict)
    ablated: dict[str, Any] = field(default_factory=dict)
    """The parameters that `ablate` puts back, each with its default."""

    @cached_property
    def size(self) -> float:
        """How many settings it has, at most. Ask only once its axes are complete."""
        ranges = math.prod(each.size for each in self.intervals.values())
        declared = self.entry.declared
        if self.intervals or not declared.conditions:
            return ranges * math.prod(map(len, self.axes))
        return Combinations(declared, [*map(Steps, self.axes)], {}).count()

    @property
    def refused(self) -> set[str]:
        """The keys whose values were invalid, and which stand at their defaults instead."""
        return (
            self.given.keys() - {key for steps in self.axes for key in steps[0]} - {*self.intervals}
        )

    def points(self) -> Iterator[dict[str, Any]]:
        """Each combination of the axes' values."""
        axes = [*map(Steps, self.axes)]
        for fractions in Combinations(self.entry.declared, axes, {}):
            steps = map(Steps.at, axes, fractions)
            yield {key: value for step in steps for key, value in step.items()}

    def setting(self, point: Mapping[str, Any]) -> Setting:
        """The setting at one combination of values, completed with the defaults."""
        entry = self.entry
        given = {key: value for key, value in point.items() if value is not None}
        label = given.pop("label", None) or None
        options = pop_options(given, entry.options)
        params = entry.declared.complete(given)
        key = setting_key(entry.name, entry.declared.non_defaults(params) | options)
        added = (*sorted(entry.declared.optional.intersection(params)), *options)
        return Setting(key, entry.revision, entry.name, params | options, label, entry.code, added)
