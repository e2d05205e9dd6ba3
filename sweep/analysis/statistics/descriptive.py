"""Descriptive statistics that hold for errors from 1e-300 to infinity."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray


def describe(values: ArrayLike, groups: ArrayLike) -> pd.DataFrame:
    """Count, mean, standard deviation, median and extremes of each group, ignoring NaN."""
    series, keys = pd.Series(np.asarray(values, dtype=float)), np.asarray(groups)
    grouped = series.groupby(keys)
    best, worst = grouped.min(), grouped.max()
    # Squares underflow below 1e-162 and overflow above 1e154; sweeps reach both. Dividing by a
    # power of two brings each group near 1 and changes no digit.
    largest = np.maximum(np.abs(best.to_numpy()), np.abs(worst.to_numpy()))
    scale = pd.Series(np.ldexp(0.5, np.frexp(largest)[1]), index=best.index)
    with np.errstate(over="ignore"):
        scaled = (series / scale.to_numpy()[grouped.ngroup().to_numpy()]).groupby(keys)
    count, diverged = grouped.count(), np.isinf(largest)
    return pd.DataFrame(
        {
            "count": count,
            "mean": (scaled.mean() * scale).mask(diverged, worst.where(worst == np.inf, best)),
            "std": (scaled.std() * scale).mask(diverged & (count > 1), np.inf),
            "median": grouped.median(),
            "best": best,
            "worst": worst,
        }
    )


def quantiles(values: ArrayLike, probabilities: ArrayLike) -> NDArray[np.float64]:
    """NumPy's linear quantiles along the first axis, but infinite where it would give NaN."""
    ordered = np.sort(np.asarray(values, dtype=float), axis=0)
    position = np.asarray(probabilities) * (len(ordered) - 1)
    below, above = ordered[np.floor(position).astype(int)], ordered[np.ceil(position).astype(int)]
    weight = (position % 1).reshape(-1, *[1] * (ordered.ndim - 1))
    with np.errstate(invalid="ignore"):
        return np.where(below == above, below, below * (1 - weight) + above * weight)
