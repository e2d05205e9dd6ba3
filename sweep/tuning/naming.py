"""Names the settings and functions of a tuning race, and writes the chosen setting as TOML."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.grid.sampling.regions import Draw


def setting_name(space: SearchSpace, setting: Setting) -> str:
    """Its algorithm, with the parameters that tell the space's settings of it apart."""
    regions = [region for region in space.regions if region.name == setting.name]
    keys = [key for region in regions for each in region.dimensions for key in each.keys]
    keys += _differing([region.fixed for region in regions])
    return _named(setting.name, setting, [key for key in dict.fromkeys(keys) if key != "label"])


def function_names(functions: Sequence[Setting]) -> list[str]:
    heads = [function.label or function.name for function in functions]
    alike: dict[str, list[Mapping[str, Any]]] = {}
    for head, function in zip(heads, functions, strict=True):
        alike.setdefault(head, []).append(function.parameters)
    keys = {head: _differing(each) for head, each in alike.items()}
    return [_named(head, each, keys[head]) for head, each in zip(heads, functions, strict=True)]


def block_of(draw: Draw) -> dict[str, Any]:
    """The setting as a grid block. It includes values from [defaults] and --set, to stand alone."""
    point = draw.region.point(draw.unit_point)
    keys = [key for key in draw.region.variant.given if key in point and key != "label"]
    return {"name": draw.setting.name} | {k: "none" if point[k] is None else point[k] for k in keys}


def as_toml(block: Mapping[str, Any]) -> str:
    def formatted(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    lines = (f"{k if k.isascii() else formatted(k)} = {formatted(v)}" for k, v in block.items())
    return "\n".join(["[[algorithms]]", *lines])


def _differing(tables: Sequence[Mapping[str, Any]]) -> list[str]:
    keys = dict.fromkeys(key for table in tables for key in table)
    return [key for key in keys if len({repr(table.get(key)) for table in tables}) > 1]


def _named(head: str, setting: Setting, keys: Sequence[str]) -> str:
    def formatted(value: object) -> str:
        if isinstance(value, float):
            return f"{value:g}"
        return str(value).lower() if value is None or isinstance(value, bool) else str(value)

    details = ", ".join(f"{key}={formatted(setting.parameters.get(key))}" for key in keys)
    return f"{head} ({details})" if details else head
