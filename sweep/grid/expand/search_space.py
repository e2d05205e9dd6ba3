"""A grid as a tuner reads it: the settings that it allows, however many, and their functions."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from sweep.grid.expand.expansion import Expansion
from sweep.grid.model import Configuration, Grid, Pairing, Setting, selected
from sweep.grid.sampling.regions import Draw, Region, UnitPoint


class SearchSpace:
    """The settings that a tuner may try, and the functions on which it compares them."""

    def __init__(self, grid: Grid, expansion: Expansion) -> None:
        self.grid = grid
        """The validated grid. It holds only a few settings of a block that has no `samples`."""
        self._expansion = expansion
        self._functions = 0
        for pairing in grid.pairings:
            self._functions |= pairing.functions
        self.functions = list(selected(grid.function_settings, self._functions))
        self.regions = list(expansion.regions)
        self.sampled = [draw for draw in expansion.sampled if self.admits(draw)]
        """The settings of the blocks that have `samples`, which allow no others."""
        closed = {draw.region for draw in expansion.sampled}
        self.open = [region for region in self.regions if region not in closed]
        self.size = len(self.sampled) + sum(region.size for region in self.open)
        """An upper bound on the number of settings. It is infinite if a range is continuous."""

    def admits(self, draw: Draw) -> bool:
        """Whether the setting runs on every function, as it must to be ranked over them all."""
        met = self._expansion.meets(self._expansion.regions[draw.region], draw.setting)
        return met & self._functions == self._functions

    def at(self, region: Region, place: UnitPoint) -> Draw | None:
        """The setting at a point of a region, or None if it is excluded or impossible."""
        setting = region.allowed(region.point(place))
        return draw if setting and self.admits(draw := Draw(region, place, setting)) else None

    def grid_of(self, settings: Iterable[Setting]) -> Grid:
        """A grid of these settings on all the functions, ordered by setting, then by function."""
        return replace(self.grid, pairings=tuple(Pairing(s, self._functions) for s in settings))

    def configurations_like(self, row: Mapping[str, Any]) -> Iterator[Configuration]:
        """Configurations that include a stored row's own, if the row was drawn from this space."""
        for variant in (r.variant for r in self.regions if r.name == row["algorithm"]):
            kinds = {key: each.kind for key, each in variant.entry.parameters.items()}
            point = {key: row[key] for key in kinds if row.get(key) is not None}
            point |= {k: int(v) for k, v in point.items() if (kinds[k], type(v)) == (int, float)}
            yield from self.grid_of([variant.setting(point)]).configurations()
