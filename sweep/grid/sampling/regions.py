"""Drawing settings of an algorithm: each swept parameter is one dimension of the unit cube."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sweep.grid.blocks.combinations import Axis, Combinations, Steps
from sweep.grid.blocks.entry import BlockEntry
from sweep.grid.blocks.exclusion import Rule, matches
from sweep.grid.model import Setting
from sweep.grid.parse.axes import Interval
from sweep.grid.sampling import sobol
from sweep.usercode.parameters.signature import missing

UnitPoint = Sequence[float]
"""A number from 0 to 1 for each dimension."""


class ListedAxis(Steps):
    """An axis of given values. They are sorted, so their order in the file does not matter."""

    def __init__(self, steps: Axis) -> None:
        bare = [{key: step[key] for key in sorted(step) if key != "label"} for step in steps]
        self.ordered = all(type(value) in (int, float) for step in bare for value in step.values())
        distinct: dict[Any, dict[str, Any]] = {}
        for values, step in zip(bare, steps, strict=True):
            distinct.setdefault(tuple(values.values()) if self.ordered else repr(values), step)
        super().__init__([distinct[key] for key in sorted(distinct)])
        self.even = True
        """Whether its values have equal parts of the unit interval."""


class ContinuousAxis:
    """An axis that is a range without a step or a count."""

    ordered = True

    def __init__(self, key: str, interval: Interval) -> None:
        self.keys: tuple[str, ...] = (key,)
        self.size = interval.size
        self.even = interval.is_integer and not interval.log
        self.fractions = interval.fractions
        self._span = interval

    def at(self, fraction: float) -> dict[str, Any]:
        return {self.keys[0]: self._span.at(fraction)}


class Region:
    """The settings that a block allows for one algorithm, as a map from the unit cube."""

    def __init__(self, variant: BlockEntry, excluded: Sequence[Rule], seed: int) -> None:
        self.variant = variant
        self.name = variant.entry.name
        self._excluded = excluded
        self._seed = seed
        every: list[ListedAxis | ContinuousAxis] = [ListedAxis(steps) for steps in variant.axes]
        every += [ContinuousAxis(key, interval) for key, interval in variant.intervals.items()]
        self.dimensions = sorted((each for each in every if each.size > 1), key=lambda d: d.keys)
        self.fixed = {k: v for each in every if each.size == 1 for k, v in each.at(0.5).items()}
        self.combinations = Combinations(variant.entry.declared, self.dimensions, self.fixed)
        self.size = self.combinations.count()

    def point(self, unit_point: UnitPoint) -> dict[str, Any]:
        """The parameter values at a point of the unit cube."""
        point = dict(self.fixed)
        for dimension, fraction in zip(self.dimensions, unit_point, strict=True):
            point |= dimension.at(fraction)
        return point

    def allowed(self, point: Mapping[str, Any]) -> Setting | None:
        """The setting, unless the block excludes it or it breaks a rule of its algorithm."""
        setting = self.variant.setting(point)
        excluded = any(matches(rule, setting) for rule in self._excluded)
        return setting if not excluded and self.is_possible(setting) else None

    def is_possible(self, setting: Setting) -> bool:
        params = setting.parameters
        return not (any(missing(params)) or self.variant.entry.declared.violations(params))

    def every(self) -> Iterator["Draw"]:
        """All allowed settings of a finite region."""
        for unit_point in self.combinations:
            if setting := self.allowed(self.point(unit_point)):
                yield Draw(self, unit_point, setting)

    def draws(self) -> Iterator["Draw"]:
        """Distinct allowed settings in Sobol order, for as long as new ones turn up."""
        seen: set[str] = set()
        unit_points = sobol.points(len(self.dimensions), str(self._seed)) if self.dimensions else ()
        for tried, unit_point in enumerate(unit_points):
            if len(seen) == self.size or tried > 2000 + 50 * len(seen):
                break
            if (setting := self.allowed(self.point(unit_point))) and setting.key not in seen:
                seen.add(setting.key)
                yield Draw(self, unit_point, setting)
        if self.size <= 2000 + 50 * len(seen):
            yield from (draw for draw in self.every() if draw.setting.key not in seen)


class Draw(NamedTuple):
    """A setting, with the region and the point of the unit cube that it came from."""

    region: Region
    unit_point: UnitPoint
    setting: Setting


def interleave(streams: Iterable[Iterable[Draw]]) -> Iterator[Draw]:
    """A draw from each stream in turn, so that any first few are a fair sample of all."""
    turns = itertools.zip_longest(*streams)
    return (draw for turn in turns for draw in turn if draw)


def sample(regions: Sequence[Region], count: int) -> list[Draw]:
    """Up to `count` settings. A larger count keeps the settings of a smaller one."""
    if sum(region.size for region in regions) <= count:
        return [draw for region in regions for draw in region.every()]
    return list(itertools.islice(interleave(region.draws() for region in regions), count))
