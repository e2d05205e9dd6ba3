"""matplotlib helpers for all figures: panels, colours, legends, escaping and saving."""

import base64
import io
import math
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from sweep.text import printable

LineStyle = dict[str, Any]

# Okabe and Ito's palette for colour-blind readers, with grey for the yellow that fades on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
_MARKERS = "osD^vP*X"
_DASHES = ("-", "--")
MAX_LINES = len(_COLOURS) * len(_DASHES)
PARAMETER_PANEL_INCHES = 2.2
"""The width that a panel needs for a parameter's tick labels."""
SEQUENTIAL = matplotlib.colormaps["viridis"]


class StandaloneFigure(Figure):
    """A figure that displays in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        """Embed TrueType fonts, since journals refuse matplotlib's default, Type 3."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        self.savefig(out, format="png")
        return out.getvalue()


def line_styles(names: Sequence[str]) -> dict[str, LineStyle]:
    """A line style for each name. They differ in marker as well as in colour."""
    return {
        name: {
            "color": _COLOURS[number % len(_COLOURS)],
            "marker": _MARKERS[number % len(_MARKERS)],
            "linestyle": _DASHES[number // len(_COLOURS) % len(_DASHES)],
            "markersize": 3.5,
            "linewidth": 1.4,
        }
        for number, name in enumerate(names)
    }


def markers_only(style: LineStyle, size: float) -> LineStyle:
    return style | {"linestyle": "none", "markersize": size}


def escape_text(text: str, width: int = 0) -> str:
    """Text that matplotlib will not read as mathematics, in at most three lines of `width`."""
    text = printable(text)
    if width:
        text = "\n".join(textwrap.wrap(text, width, max_lines=3, placeholder="…"))
    return text.replace("$", r"\$")


def panels(
    titles: Sequence[str],
    columns: int | None = None,
    size: tuple[float, float] = (3.5, 2.7),
    inches: float | None = None,
    min_panel_inches: float = 1.7,
    fixed_height: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Create a figure with one titled panel for each title, row by row.

    `inches` fixes the figure's width. `fixed_height` then keeps the panels as tall as `size` asks,
    for those that have a row for each algorithm.
    """
    if columns is None:
        columns = len(titles) if len(titles) <= 3 else 2 if len(titles) == 4 else 3
    width, height = (1.6 * size[0], 1.25 * size[1]) if len(titles) == 1 else size
    if inches:
        limit = max(1, int(inches / min_panel_inches))
        columns = math.ceil(len(titles) / math.ceil(len(titles) / limit))
        width = inches / columns
        height = 0.85 * size[1] if fixed_height else min(0.5 * width + 0.55, 3.2)
    rows = math.ceil(len(titles) / columns)
    figure = StandaloneFigure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    all_axes = []
    grid = figure.add_gridspec(rows, columns)
    for number, title in enumerate(titles):
        axes = figure.add_subplot(grid[divmod(number, columns)])
        axes.set_title(escape_text(title, int(width * (13 if inches else 10))), fontsize=10, y=1)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8.5, length=2.5)
        axes.grid(color="0.92", linewidth=0.6)
        axes.set_axisbelow(True)
        all_axes.append(axes)
    return figure, all_axes


def restyle_for_print(figure: Figure) -> None:
    """Fonts of 7 to 8 points and finer lines, for a figure that is printed at its own size."""
    for axes in figure.findobj(Axes):
        axes.tick_params(labelsize=7)
    for text in figure.findobj(Text):
        text.set_fontsize(8 if float(text.get_fontsize()) >= 9 else 7)
    lines = [line for axes in figure.axes for line in axes.lines]
    for line in lines + [line for legend in figure.legends for line in legend.get_lines()]:
        line.set(linewidth=0.75 * line.get_linewidth(), markersize=0.8 * line.get_markersize())


def column_count(all_axes: Sequence[Axes]) -> int:
    return all_axes[0].get_gridspec().ncols  # type: ignore[union-attr]


def label(all_axes: Sequence[Axes], x: str, ys: Sequence[str]) -> None:
    """Name the horizontal axis under each column, and the vertical one beside each row."""
    columns = column_count(all_axes)
    for number, (axes, y) in enumerate(zip(all_axes, ys, strict=True)):
        if number + columns >= len(all_axes):
            axes.set_xlabel(escape_text(x), fontsize=9)
        if number % columns == 0 or y != ys[number - 1]:
            axes.set_ylabel(escape_text(y), fontsize=9)


def legend(figure: Figure, entries: Mapping[str, LineStyle], title: str = "") -> None:
    """One legend under all panels, as many entries wide as fit."""
    texts = [escape_text(name, 36) for name in entries]
    widths = [0.65 + 0.075 * max(map(len, text.split("\n"))) for text in texts]
    rows = 1
    while rows < len(texts) and figure.get_figwidth() < sum(
        column.max() for column in np.array_split(widths, math.ceil(len(texts) / rows))
    ):
        rows += 1
    figure.set_figheight(figure.get_figheight() + 0.2 * (rows - 1 + bool(title)))
    figure.legend(
        [Line2D([], [], **style) for style in entries.values()],
        texts,
        title=escape_text(title) or None,
        loc="outside lower center",
        ncols=math.ceil(len(texts) / rows),
        frameon=False,
        fontsize=9,
        title_fontsize=9,
    )


def omission_note(shown: int, total: int) -> str:
    """The note on a figure that shows only the best of the compared algorithms."""
    return f"the leading {shown} of {total:,} contenders" if shown < total else ""


def base64_svg(figure: Figure) -> str:
    """The figure as SVG in base 64, for a web page. The browser renders its text."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        return base64.b64encode(figure_bytes(figure, "svg", keep_text=True)).decode()


def figure_bytes(figure: Figure, format: str, keep_text: bool = False, dpi: int = 150) -> bytes:
    """The figure as PNG, SVG or PDF. `keep_text` stores an SVG's text as text, not as paths."""
    settings: dict[Any, Any] = {
        "svg.fonttype": "none" if keep_text else "path",
        "svg.hashsalt": "sweep",
    }
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    out = io.BytesIO()
    with matplotlib.rc_context(settings):
        # While a figure has a layout engine, each save lays it out again and draws it twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(out, format=format, dpi=dpi, metadata=undated)
    return out.getvalue()
