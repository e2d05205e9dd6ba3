"""Names the settings and functions of a tuning race, in the judge's format."""

from collections.abc import Sequence

from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.judge import naming


def setting_name(space: SearchSpace, setting: Setting) -> str:
    """Its label or algorithm, with the parameters that vary among the space's settings of it."""
    regions = [region for region in space.regions if region.name == setting.name]
    varied = {key for region in regions for each in region.dimensions for key in each.keys}
    varied.update(naming.varying_keys([region.fixed for region in regions]))
    shown = {key: value for key, value in setting.parameters.items() if key in varied}
    return naming.setting_name(setting.label or setting.name, shown)


def function_names(functions: Sequence[Setting]) -> list[str]:
    heads = [function.label or function.name for function in functions]
    return naming.setting_names(heads, [function.parameters for function in functions])
