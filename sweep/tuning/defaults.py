"""The default settings that race beside a grid's own, so that tuning must earn its result."""

from copy import copy

from algorithms.settings import BUDGET_KEYS
from sweep.grid.blocks.combinations import Combinations
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.sampling.regions import Draw, Region, UnitPoint


def default_draw(region: Region, budget_at: UnitPoint | None = None) -> Draw | None:
    """The region's algorithm with its tuned parameters at their defaults, if that is possible.

    Its region holds this one setting. A tuned budget is as at `budget_at`, or else in mid-range.
    """
    alone = copy(region)
    alone.dimensions, alone.size, alone.fixed = [], 1, dict(region.fixed)
    for index, dimension in enumerate(region.dimensions):
        if set(BUDGET_KEYS).intersection(dimension.keys):
            alone.fixed |= dimension.at(budget_at[index] if budget_at else 0.5)
    alone.fixed.pop("label", None)
    alone.combinations = Combinations(region.variant.entry.declared, [], alone.fixed)
    setting = region.variant.setting(alone.fixed)
    return Draw(alone, (), setting) if region.is_possible(setting) else None


def racing_defaults(space: SearchSpace) -> dict[int, Draw]:
    """The default setting of each region, by its number, unless the grid excludes that setting."""
    draws = {number: (region, default_draw(region)) for number, region in enumerate(space.regions)}
    return {
        number: draw
        for number, (region, draw) in draws.items()
        if draw and region.allowed(draw.region.fixed) and space.admits(draw._replace(region=region))
    }
