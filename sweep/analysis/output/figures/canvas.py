"""What all figures share: panels, colours, legends, literal text, and saving."""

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

Style = dict[str, Any]

# Okabe and Ito's palette for colour-blind readers, with grey for the yellow that fades on white.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
_MARKERS = "osD^vP*X"
_DASHES = ("-", "--")
MOST_LINES = len(_COLOURS) * len(_DASHES)
ROOMY = 2.2
"""The inches that a panel needs for the ticks of a parameter."""
SEQUENTIAL = matplotlib.colormaps["viridis"]


class Picture(Figure):
    """A figure that needs no pyplot, and that a notebook shows."""

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        """With TrueType fonts embedded: journals refuse the Type 3 that matplotlib prefers."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        self.savefig(out, format="png")
        return out.getvalue()


def styles(names: Sequence[str]) -> dict[str, Style]:
    """A look for each name that differs in more than its colour."""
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


def dots(style: Style, size: float) -> Style:
    return style | {"linestyle": "none", "markersize": size}


def literal(text: str, width: int = 0) -> str:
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
    narrowest: float = 1.7,
    listing: bool = False,
) -> tuple[Figure, list[Axes]]:
    """One titled panel for each title, row by row.

    In a figure of so many `inches`, no panel is below `narrowest`. A `listing` has a line for each
    contender, and so keeps its height.
    """
    if columns is None:
        columns = len(titles) if len(titles) <= 3 else 2 if len(titles) == 4 else 3
    width, height = (1.6 * size[0], 1.25 * size[1]) if len(titles) == 1 else size
    if inches:
        most = max(1, int(inches / narrowest))
        columns = math.ceil(len(titles) / math.ceil(len(titles) / most))
        width = inches / columns
        height = 0.85 * size[1] if listing else min(0.5 * width + 0.55, 3.2)
    rows = math.ceil(len(titles) / columns)
    figure = Picture(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    made = []
    grid = figure.add_gridspec(rows, columns)
    for number, title in enumerate(titles):
        axes = figure.add_subplot(grid[divmod(number, columns)])
        axes.set_title(literal(title, int(width * (13 if inches else 10))), fontsize=10, y=1)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8.5, length=2.5)
        axes.grid(color="0.92", linewidth=0.6)
        axes.set_axisbelow(True)
        made.append(axes)
    return figure, made


def for_print(figure: Figure) -> None:
    """Letters of 7 to 8 points and finer lines, for a figure that is printed at its own size."""
    for axes in figure.findobj(Axes):
        axes.tick_params(labelsize=7)
    for text in figure.findobj(Text):
        text.set_fontsize(8 if float(text.get_fontsize()) >= 9 else 7)
    lines = [line for axes in figure.axes for line in axes.lines]
    for line in lines + [line for legend in figure.legends for line in legend.get_lines()]:
        line.set(linewidth=0.75 * line.get_linewidth(), markersize=0.8 * line.get_markersize())


def columns_of(made: Sequence[Axes]) -> int:
    return made[0].get_gridspec().ncols  # type: ignore[union-attr]


def label(made: Sequence[Axes], x: str, ys: Sequence[str]) -> None:
    """Name the horizontal axis under each column, and the vertical one beside each row."""
    columns = columns_of(made)
    for number, (axes, y) in enumerate(zip(made, ys, strict=True)):
        if number + columns >= len(made):
            axes.set_xlabel(literal(x), fontsize=9)
        if number % columns == 0 or y != ys[number - 1]:
            axes.set_ylabel(literal(y), fontsize=9)


def legend(figure: Figure, entries: Mapping[str, Style], title: str = "") -> None:
    """One legend under all panels, as many entries wide as fit."""
    texts = [literal(name, 36) for name in entries]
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
        title=literal(title) or None,
        loc="outside lower center",
        ncols=math.ceil(len(texts) / rows),
        frameon=False,
        fontsize=9,
        title_fontsize=9,
    )


def leading(shown: int, total: int) -> str:
    """What a figure says when it leaves contenders out."""
    return f"the leading {shown} of {total:,} contenders" if shown < total else ""


def for_page(figure: Figure) -> str:
    """The figure's SVG in base 64, with letters that the browser sets."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        return base64.b64encode(encoded(figure, "svg", live_text=True)).decode()


def encoded(figure: Figure, format: str, live_text: bool = False, dpi: int = 150) -> bytes:
    """The figure as PNG, SVG or PDF. `live_text` leaves an SVG's letters to the viewer's fonts."""
    settings: dict[Any, Any] = {
        "svg.fonttype": "none" if live_text else "path",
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
