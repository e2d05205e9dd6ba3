"""Writes a tuned setting as a block of a grid, which launches as exactly that setting."""

import json
import re
from collections.abc import Mapping
from typing import Any

from sweep.grid import Grid
from sweep.grid.sampling.regions import Draw
from sweep.usercode.parameters.structures import JsonValue


def block_of(draw: Draw, grid: Grid) -> dict[str, Any]:
    """It stands alone: it has each key that applies, from [defaults] and --set too."""
    setting, point = draw.setting, draw.region.point(draw.unit_point)
    block: dict[str, Any] = {"name": setting.name}
    for code in grid.saved.get("code", ()):
        if setting.code and code["revision"] == setting.revision and code["files"]:
            block["files"] = code["files"]
    ignored = draw.region.variant.entry.declared.inapplicable(setting.parameters)
    for key in (key for key in draw.region.variant.given if key not in ignored):
        value = point.get(key, setting.parameters.get(key))
        if isinstance(value, JsonValue):  # A bare list would be an axis.
            block[key] = [json.loads(value)]
        elif key != "label":
            block[key] = "none" if value is None else value
    return block


def as_toml(block: Mapping[str, Any]) -> str:
    lines = [f"{_key(key)} = {_value(value)}" for key, value in block.items()]
    if block["name"].startswith("__main__:"):
        lines[0] += "  # No file holds it: in Python, give the function itself as the name."
    return "\n".join(["[[algorithms]]", *lines])


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
