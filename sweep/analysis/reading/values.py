"""The values in a column: which are numbers, and how a grid would spell them."""

import pandas as pd

from sweep.text import printable


def spelled(value: object) -> str:
    """A value as a grid file would spell it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return printable(str(value))


def is_number(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column)
