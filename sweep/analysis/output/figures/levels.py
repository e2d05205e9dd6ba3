"""The distinct values (levels) of a swept parameter, and a plot axis that shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import NDArray

from sweep.analysis.output.figures import canvas
from sweep.analysis.output.figures.style import AxisOptions
from sweep.analysis.reading import groups
from sweep.analysis.reading.groups import is_number
from sweep.errors import InputError
from sweep.text import format_value


@dataclass(frozen=True)
class ParameterLevels:
    """One parameter's levels: each point's level number, and their names and positions."""

    codes: NDArray[np.intp]
    names: list[str]
    positions: NDArray[np.float64]
    numeric: bool

    @classmethod
    def of(cls, points: pd.DataFrame, parameter: str) -> "ParameterLevels":
        codes, firsts = groups.group(points[[parameter]], [parameter])
        values = firsts[parameter]
        names = ["unset" if pd.isna(value) else format_value(value) for value in values.tolist()]
        numeric = is_number(values) and not values.hasnans and bool(np.isfinite(values).all())
        positions = np.asarray(values if numeric else range(len(values)), dtype=float)
        return cls(codes, names, positions, numeric)

    @property
    def log(self) -> bool:
        at = self.positions
        return bool(self.numeric and 0 < 16 * at[0] <= at[-1] and np.median(at) < at[-1] / 3)

    def ticks(self, limit: int) -> tuple[list[int], list[str]]:
        chosen = range(0, len(self.names), -(-len(self.names) // limit))
        short = [f"{self.positions[i]:.4g}" if len(self.names[i]) > 7 else "" for i in chosen]
        texts = [
            (self.numeric and rounded) or canvas.escape_text(self.names[i], 14)
            for i, rounded in zip(chosen, short, strict=True)
        ]
        return list(chosen), texts

    def marks(self) -> tuple[list[float], list[str]]:
        """Tick positions and labels: the levels themselves, or round numbers if they are many."""
        at = self.positions
        crowded = len(at) > 8 or (len(at) > 1 and np.diff(at).min() < (at[-1] - at[0]) / 12)
        if self.numeric and crowded and not self.log:
            unit = 10.0 ** np.floor(np.log10(at[-1] - at[0]))
            found = MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]).tick_values(
                at[0] / unit, at[-1] / unit
            )
            slack = 0.04 * (at[-1] - at[0])
            inside = [t for t in np.asarray(found) * unit if at[0] - slack <= t <= at[-1] + slack]
            return inside, [f"{tick + 0.0:.10g}" for tick in inside]
        marked, texts = self.ticks(8 if self.numeric else 16)
        return at[marked].tolist(), texts

    def apply(self, axes: Axes, options: AxisOptions) -> None:
        """Make these the horizontal axis."""
        at = self.positions
        if options:
            if not self.numeric or (options.scale == "log" and at[0] <= 0):
                kind = "above zero" if self.numeric else "numbers"
                raise InputError(f"that axis needs values that are all {kind}, not {self.names[0]}")
            axes.update_datalim([(at[0], 1), (at[-1], 1)], updatey=False)
            axes.set_xscale(options.scale or ("log" if self.log else "linear"))
            axes.autoscale_view(scaley=False)
            options.apply(axes, "x")
            return
        if self.log:
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
        set_x_ticks(axes, *self.marks())
        if not self.numeric:
            axes.set_xlim(-0.5, len(at) - 0.5)


def set_x_ticks(axes: Axes, at: Sequence[float], texts: list[str]) -> None:
    if len(texts) * max(map(len, texts)) > 36:
        axes.set_xticks(at, texts, rotation=35, ha="right", rotation_mode="anchor")
    else:
        axes.set_xticks(at, texts)
