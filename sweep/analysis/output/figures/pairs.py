"""Interaction plots and heat maps of the error against two parameters."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from numpy.typing import NDArray

from sweep.analysis.output.figures import canvas
from sweep.analysis.output.figures.error_axis import ErrorAxis
from sweep.analysis.output.figures.levels import ParameterLevels, set_x_ticks
from sweep.analysis.output.figures.style import FigureStyle

_COLOUR_MAP = canvas.SEQUENTIAL.reversed()
_MAX_LEGEND_ENTRIES = 10
_MAX_VECTOR_CELLS = 1_000


class Panel(NamedTuple):
    """The errors of one algorithm on one function, over the values of two parameters."""

    title: str
    values: NDArray[np.float64]
    """A row for each value of `y` and a column for each of `x`. NaN where nothing ran."""
    scale: ErrorAxis
    """The panels of one function share it."""
    value_name: str

    @property
    def best(self) -> tuple[int, int] | None:
        """The column and the row of the lowest value, unless several tie."""
        lowest = np.argwhere(self.values == np.nanmin(self.values))
        return (lowest[0][1], lowest[0][0]) if len(lowest) == 1 else None


@dataclass(frozen=True)
class ParameterPair:
    """Two parameters that were swept together, and the panels that show their effect."""

    x: str
    y: str
    x_levels: ParameterLevels
    y_levels: ParameterLevels
    panels: list[Panel]
    panels_per_function: int
    """1 if the functions have different numbers of panels."""

    @property
    def columns(self) -> int:
        return self.panels_per_function if self.panels_per_function <= 4 else 3

    @property
    def line_styles(self) -> list[canvas.LineStyle]:
        """The style of the line for each value of `y`."""
        styles = list(canvas.line_styles(list(map(str, range(len(self.y_levels.names))))).values())
        if not self.y_levels.numeric:
            return styles
        shades = canvas.SEQUENTIAL(np.linspace(0, 0.88, len(styles)))
        return [
            style | {"color": tuple(shade), "linestyle": "-", "markersize": 2.5}
            for style, shade in zip(styles, shades, strict=True)
        ]

    @property
    def legend(self) -> dict[str, canvas.LineStyle]:
        limit = _MAX_LEGEND_ENTRIES if self.y_levels.numeric else canvas.MAX_LINES
        line_styles = self.line_styles
        return {
            self.y_levels.names[level]: line_styles[level]
            for level in self.y_levels.ticks(limit)[0]
        }

    @property
    def cell_ticks(self) -> tuple[tuple[list[int], list[str]], tuple[list[int], list[str]]]:
        return self.x_levels.ticks(6 if self.x_levels.numeric else 16), self.y_levels.ticks(10)


def interaction(pair: ParameterPair, figure_style: FigureStyle) -> Figure:
    """A line along `x` for each value of `y`."""
    figure, all_axes = _lay_out(pair, figure_style)
    for axes, panel in zip(all_axes, pair.panels, strict=True):
        panel.scale.apply(axes)
        pair.x_levels.apply(axes, figure_style.x)
        for line, style in zip(panel.scale.to_axis(panel.values), pair.line_styles, strict=True):
            if (ran := ~np.isnan(line)).any():
                axes.plot(pair.x_levels.positions[ran], line[ran], **style)
    canvas.label(all_axes, pair.x, [panel.value_name for panel in pair.panels])
    canvas.legend(figure, pair.legend, pair.y)
    return figure


def heatmap(pair: ParameterPair, figure_style: FigureStyle) -> Figure:
    """Bright is good. A star marks each panel's best cell."""
    figure, all_axes = _lay_out(pair, figure_style)
    x_ticks, y_ticks = pair.cell_ticks
    for number, (axes, panel) in enumerate(zip(all_axes, pair.panels, strict=True)):
        axes.pcolormesh(
            *(np.arange(size + 1) - 0.5 for size in panel.values.shape[::-1]),
            panel.scale.to_axis(panel.values),
            cmap=_COLOUR_MAP,
            norm=panel.scale.norm(),
            edgecolors="face",  # Otherwise PDF viewers show seams.
            linewidth=0.3,
            rasterized=panel.values.size > _MAX_VECTOR_CELLS,
        )
        if panel.best:
            axes.plot(*panel.best, "*", color="white", markeredgecolor="k", markersize=9)
        axes.grid(False)
        set_x_ticks(axes, *x_ticks)
        axes.set_yticks(*y_ticks)
        if not any(later.scale is panel.scale for later in pair.panels[number + 1 :]):
            colours = ScalarMappable(panel.scale.norm(), _COLOUR_MAP)
            bar = Colorbar(axes.inset_axes((1.04, 0, 0.05, 1)), colours)
            panel.scale.set_ticks(bar.ax.yaxis)
            bar.ax.tick_params(labelsize=8.5)
            bar.set_label(canvas.escape_text(panel.value_name), fontsize=9)
    canvas.label(all_axes, pair.x, [pair.y] * len(all_axes))
    return figure


def _lay_out(pair: ParameterPair, figure_style: FigureStyle) -> tuple[Figure, list[Axes]]:
    titles = [panel.title for panel in pair.panels]
    if pair.panels_per_function == 1:
        return canvas.panels(
            titles, inches=figure_style.inches, min_panel_inches=canvas.PARAMETER_PANEL_INCHES
        )
    figure, all_axes = canvas.panels(titles, pair.columns, (3.0, 2.7), figure_style.inches)
    columns = canvas.column_count(all_axes)
    for number, axes in enumerate(all_axes):
        axes.tick_params(labelleft=number % columns == 0 or number % pair.panels_per_function == 0)
    return figure, all_axes
