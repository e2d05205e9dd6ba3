"""Warns of results that are better than their function's declared optimum."""

import pandas as pd

RELATIVE_TOLERANCE = 1e-5
"""A published optimum has about six digits, so results may pass it by this much of its size."""


def beaten_optima(rows: pd.DataFrame) -> list[str]:
    """A warning for each of the first three functions whose optimum was beaten."""
    beyond = rows["error"] < -(1e-8 + RELATIVE_TOLERANCE * rows["optimum"].abs())
    beaten = rows.loc[beyond, ["function", "best_value", "optimum", "error"]]
    notes = []
    for function, trials in beaten.groupby("function", observed=True):
        best = trials.iloc[trials["error"].argmin()]
        notes.append(
            f"On {function}, {len(trials):,} of the results beat the optimum of "
            f"{best['optimum']:.7g}, by as far as {best['best_value']:.7g}, and count as "
            "successes. Either that is not the optimum, or the objective rewards points that it "
            "should not, as a weak penalty does."
        )
    return notes[:3]
