"""The Arrow schemas of the results, and how a directory's schema grows when its grid does."""

from collections.abc import Iterable

import pyarrow as pa

import sweep.columns as declared


def _arrow_type(name: str) -> pa.DataType:
    if name.startswith("list of "):
        return pa.list_(_arrow_type(name.removeprefix("list of ")))
    return pa.timestamp("us", tz="UTC") if name == "timestamp" else pa.type_for_alias(name)


def _schema(types: dict[str, str]) -> pa.Schema:
    return pa.schema([(name, _arrow_type(kind)) for name, kind in types.items()])


IDENTITY, MEASURES = _schema(declared.IDENTITY), _schema(declared.MEASURES)
LISTS, ORIGIN, CAUSE = _schema(declared.LISTS), _schema(declared.ORIGIN), _schema(declared.FAILURE)
OPTIONAL = _schema({name: kind for name, (kind, _) in declared.OPTIONAL.items()})

_AFTER_PARAMETERS = [*MEASURES.names, *LISTS.names, *CAUSE.names, *ORIGIN.names]


def result_schema(
    parameters: Iterable[pa.Field], lists: Iterable[str], optional: Iterable[str] = ()
) -> pa.Schema:
    extra = map(OPTIONAL.field, optional)
    return pa.schema([*IDENTITY, *parameters, *extra, *MEASURES, *map(LISTS.field, lists), *ORIGIN])


def failure_schema(parameters: Iterable[pa.Field]) -> pa.Schema:
    return pa.schema([*IDENTITY, *parameters, *CAUSE, *ORIGIN])


def widen(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """The narrowest schema that holds rows of all of these.

    Types only ever move along integer, float, text. Arrow makes those casts by itself while it
    reads, so a directory that is widened first file first can be read at every step.
    """
    types: dict[str, pa.DataType] = {}
    for schema in schemas:
        for field in schema:
            known = types.setdefault(field.name, field.type)
            if known != field.type:
                numbers = {known, field.type} == {pa.int64(), pa.float64()}
                types[field.name] = pa.float64() if numbers else pa.string()
    names = [name for name in types if name not in _AFTER_PARAMETERS]
    names += [name for name in _AFTER_PARAMETERS if name in types]
    return pa.schema([(name, types[name]) for name in names])


def conform(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """The rows under a schema that `widen` gave, with nulls in the columns that they lack."""
    present = set(rows.column_names)
    columns = [
        rows[field.name].cast(field.type, safe=False)
        if field.name in present
        else pa.nulls(len(rows), field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)
