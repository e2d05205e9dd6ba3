"""A JSON Schema of grid files, made from the same declarations that validation uses.

It describes the usual spellings. Rules across values and users' own parameters are left to `plan`.
"""

from collections.abc import Iterable
from typing import Any

from functions import Parameter
from functions.registry import FUNCTION_SETS
from sweep.grid.blocks.reader import ALGORITHM_KEYS
from sweep.grid.catalog.entries import BUILT_IN, OPTION_KEYS
from sweep.grid.catalog.problem_options import LISTS
from sweep.grid.loading import RECORD, RECORD_ITERATIONS, TOP_LEVEL

Schema = dict[str, Any]

_TYPES = {int: "integer", float: "number", bool: "boolean", str: "string"}
_TEXT = {"type": "string"}
_USERS = {"type": "string", "pattern": ".:.", "description": "my_file.py:name or module:name"}
_A_RANGE = {"$ref": "#/definitions/range"}
_RANGE = {
    "type": "object",
    "description": "a range that includes both ends",
    "required": ["from", "to"],
    "additionalProperties": False,
    "properties": {
        "from": {"type": "number"},
        "to": {"type": "number"},
        "step": {"type": "number", "exclusiveMinimum": 0},
        "count": {"type": "integer", "minimum": 2},
        "log": {"type": "boolean"},
    },
}


def json_schema() -> Schema:
    record = {parameter.name: _scalar(parameter) for parameter in RECORD}
    record["iterations"] = _some(
        {"anyOf": [_value(RECORD_ITERATIONS), _A_RANGE]}, RECORD_ITERATIONS.meaning, 0
    )
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "pso-sweep grid",
        "type": "object",
        "required": ["algorithms", "functions"],
        "additionalProperties": False,
        "properties": {
            **{parameter.name: _scalar(parameter) for parameter in TOP_LEVEL},
            "record": {"type": "object", "properties": record, "additionalProperties": False},
            "defaults": {
                "type": "object",
                "description": "for every algorithm block that has the parameter",
                "properties": _parameters("algorithms"),
            },
            "algorithms": _some({"$ref": "#/definitions/algorithms"}),
            "functions": _some({"$ref": "#/definitions/functions"}),
            "exclude": _some({"type": "object"}, "configurations to leave out", 0),
        },
        "definitions": {"range": _RANGE, **{side: _block(side) for side in BUILT_IN}},
    }


def _block(side: str) -> Schema:
    names = [*BUILT_IN[side], *(FUNCTION_SETS if side == "functions" else ())]
    keys = {"type": "array", "items": _TEXT, "minItems": 2}
    common = {
        "name": _some({"anyOf": [{"enum": names}, _USERS]}),
        "label": _some(_TEXT, "a name for tables and figures"),
        "zip": _some(keys, "keys whose values move together"),
        "exclude": _some({"type": "object"}, "settings of this block to leave out", 0),
        "files": _some(_TEXT, "data files that your code reads"),
    }
    if side == "algorithms":
        common["functions"] = _some(_TEXT, "run only on these function names or labels")
    own = {key.name: _scalar(key) for key in ALGORITHM_KEYS} if side == "algorithms" else {}
    return {
        "type": "object",
        "required": ["name"],
        "properties": common,
        "if": {"properties": {"name": _some({"enum": names})}},
        "then": {"properties": common | own | _parameters(side), "additionalProperties": False},
    }


def _parameters(side: str) -> dict[str, Schema]:
    alike: dict[str, list[Parameter]] = {}
    for declared in BUILT_IN[side].values():
        for parameter in declared.parameters:
            alike.setdefault(parameter.name, []).append(parameter)
    alike |= {key.name: [key] for key in OPTION_KEYS[side]}
    lists = {
        name: {"type": "array", "description": alike[name][0].meaning}
        for name in LISTS
        if name in alike
    }
    return {name: _axis(parameters) for name, parameters in alike.items()} | lists


def _axis(parameters: list[Parameter]) -> Schema:
    options = _distinct(_value(parameter) for parameter in parameters)
    if any(p.default is None or p.name == "iterations" for p in parameters):
        options.append({"const": "none"})
    if any(parameter.kind in (int, float) for parameter in parameters):
        options.append(_A_RANGE)
    return _some({"anyOf": options}, parameters[0].meaning)


def _scalar(parameter: Parameter) -> Schema:
    default = {} if parameter.default is None else {"default": parameter.default}
    return {**_value(parameter), "description": parameter.meaning, **default}


def _value(parameter: Parameter) -> Schema:
    schema = {
        "type": _TYPES[parameter.kind],
        "enum": list(parameter.choices) or None,
        "minimum": parameter.minimum,
        "maximum": parameter.maximum,
        "exclusiveMinimum": parameter.above,
    }
    return {key: value for key, value in schema.items() if value is not None}


def _some(item: Schema, description: str = "", least: int = 1) -> Schema:
    """One item, or a list of them."""
    schema = {"anyOf": [item, {"type": "array", "items": item, "minItems": least}]}
    return {"description": description, **schema} if description else schema


def _distinct(schemas: Iterable[Schema]) -> list[Schema]:
    return list({repr(schema): schema for schema in schemas}.values())
