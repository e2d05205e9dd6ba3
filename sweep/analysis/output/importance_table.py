"""Shortens the table of `sweep.importance` for display."""

import pandas as pd

from sweep.analysis.statistics.importance.table import may_be_noise

MIN_PAIR_FRACTION = 0.01


def condense_importance(table: pd.DataFrame) -> pd.DataFrame:
    """Round the fractions, mark the doubtful ones, and sum each function's small pairs in a row."""
    if (doubtful := may_be_noise(table)).any():
        table = table.assign(note=doubtful.map({True: "may be noise", False: ""}))
    table = table.assign(function=table["function"].fillna("overall"))
    small = (table["kind"] == "pair") & ~(table["share"] >= MIN_PAIR_FRACTION)
    keys = [table["algorithm"], table["function"]]
    small &= small.groupby(keys).transform("sum") > 1
    summed = table["share"].where(small).groupby(keys).transform("sum")
    table = table.assign(
        parameter=table["parameter"].mask(small, "other pairs"),
        share=table["share"].mask(small, summed),
        low=table["low"].mask(small),
        high=table["high"].mask(small),
    )
    last = small & (small[::-1].groupby(keys).cumsum() == 1)
    return table[~small | last].drop(columns="kind").round(3)
