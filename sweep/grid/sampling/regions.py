"""One name of a block as a space to draw settings from, each axis a side of the unit cube."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sweep.grid.blocks.exclusion import Rule, matches
from sweep.grid.blocks.reader import Axis, Variant
from sweep.grid.model import Setting
from sweep.grid.parse.axes import Interval
from sweep.grid.sampling import sobol
from sweep.usercode.parameters.signature import missing

UnitPoint = Sequence[float]
"""A number from 0 to 1 for each dimension."""


class Listed:
    """An axis of given values. They are sorted, so their order in the file does not matter."""

    def __init__(self, steps: Axis) -> None:
        bare = [{key: step[key] for key in sorted(step) if key != "label"} for step in steps]
        self.keys = tuple(bare[0])
        self.ordered = all(type(value) in (int, float) for step in bare for value in step.values())
        distinct: dict[Any, dict[str, Any]] = {}
        for values, step in zip(bare, steps, strict=True):
            distinct.setdefault(tuple(values.values()) if self.ordered else repr(values), step)
        self._steps = [distinct[key] for key in sorted(distinct)]
        self.size: float = len(self._steps)
        self.even = True
        """Whether its values have equal shares of the side."""

    def at(self, share: float) -> dict[str, Any]:
        return self._steps[min(int(share * self.size), len(self._steps) - 1)]

    def shares(self) -> list[float]:
        return [(index + 0.5) / self.size for index in range(len(self._steps))]


class Continuous:
    ordered = True

    def __init__(self, key: str, span: Interval) -> None:
        self.keys = (key,)
        self.size = span.size
        self.even = span.whole and not span.log
        self.shares = span.shares
        self._span = span

    def at(self, share: float) -> dict[str, Any]:
        return {self.keys[0]: self._span.at(share)}


class Region:
    def __init__(self, variant: Variant, excluded: Sequence[Rule], seed: int) -> None:
        self.variant = variant
        self.name = variant.entry.name
        self._excluded = excluded
        self._seed = seed
        every: list[Listed | Continuous] = [Listed(steps) for steps in variant.axes]
        every += [Continuous(key, span) for key, span in variant.spans.items()]
        self.dimensions = sorted((each for each in every if each.size > 1), key=lambda d: d.keys)
        self.fixed = {k: v for each in every if each.size == 1 for k, v in each.at(0.5).items()}
        self.size = math.prod(each.size for each in self.dimensions)

    def point(self, place: UnitPoint) -> dict[str, Any]:
        point = dict(self.fixed)
        for dimension, share in zip(self.dimensions, place, strict=True):
            point |= dimension.at(share)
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
        for place in itertools.product(*(each.shares() for each in self.dimensions)):
            if setting := self.allowed(self.point(place)):
                yield Draw(self, place, setting)

    def draws(self) -> Iterator["Draw"]:
        """Distinct allowed settings in Sobol order, for as long as new ones turn up."""
        seen: set[str] = set()
        places = sobol.points(len(self.dimensions), str(self._seed)) if self.dimensions else ()
        for tried, place in enumerate(places):
            if len(seen) == self.size or tried > 2000 + 50 * len(seen):
                break
            if (setting := self.allowed(self.point(place))) and setting.key not in seen:
                seen.add(setting.key)
                yield Draw(self, place, setting)
        if self.size <= 2000 + 50 * len(seen):
            yield from (draw for draw in self.every() if draw.setting.key not in seen)


class Draw(NamedTuple):
    region: Region
    place: UnitPoint
    setting: Setting


def interleave(streams: Iterable[Iterable[Draw]]) -> Iterator[Draw]:
    """A draw from each stream in turn, so that any first few are a fair sample of all."""
    turns = itertools.zip_longest(*streams)
    return (draw for turn in turns for draw in turn if draw)


def sample(regions: Sequence[Region], count: int) -> list[Draw]:
    """A larger count keeps the settings of a smaller one."""
    if sum(region.size for region in regions) <= count:
        return [draw for region in regions for draw in region.every()]
    return list(itertools.islice(interleave(region.draws() for region in regions), count))
