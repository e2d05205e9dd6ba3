"""Which figures a report shows, and how it stays light when a sweep is large."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

from matplotlib.figure import Figure

from sweep.analysis.output.figures import pairs
from sweep.analysis.output.figures.canvas import encoded, for_page
from sweep.analysis.output.figures.contenders import ContenderFigures
from sweep.analysis.output.figures.look import ANY_LOOK
from sweep.analysis.output.figures.parameters import ParameterFigures
from sweep.analysis.reading.groups import distinct
from sweep.analysis.reading.study import Study
from sweep.analysis.statistics.comparison import Method
from sweep.analysis.statistics.selection import Selection
from sweep.errors import InputError

_PER_FIGURE = 12
_MOST_FUNCTIONS = 36
_MOST_PARAMETER_PANELS = 48
_MOST_PAIR_FIGURES = 8

T = TypeVar("T")


class Exhibit(NamedTuple):
    section: str
    title: str
    image: str
    """Its SVG, in base 64."""
    files: dict[str, bytes]
    """By a name that is unique and safe."""


class Omission(NamedTuple):
    section: str
    reason: str


Planned = tuple[str, str, str, Callable[[], Figure]]
Plan = Iterator[Planned]
Task = Callable[[], Exhibit | Omission]


class Gallery:
    """Plans the figures as tasks. Each is also saved in the `formats`."""

    def __init__(
        self, selection: Selection, study: Study, method: Method, formats: Sequence[str]
    ) -> None:
        self._problems, self._alpha, self._formats = selection.study.problems, method.alpha, formats
        self._contenders = ContenderFigures(selection, method.tolerance)
        self._parameters = ParameterFigures(study, selection.statistic, method.tolerance)
        self.omissions: dict[str, str] = {}
        """By section: why a figure is missing from it."""

    def of_trials(self) -> list[Task]:
        """These need neither SciPy nor any finding."""
        return self.of(chain(self._of_contenders(), self._of_parameters(), self._of_pairs()))

    def of_ranks(self) -> list[Task]:
        draw = partial(self._contenders.ranks, self._alpha)
        return self.of([("ranks", "ranks", "Mean ranks", draw)])

    def of(self, plan: Iterable[Planned]) -> list[Task]:
        plans = list(plan)
        names = distinct([_file_name(name) for _, name, _, _ in plans])
        return [
            partial(self._exhibit, section, name.replace(" #", "_"), title, draw)
            for name, (section, _, title, draw) in zip(names, plans, strict=True)
        ]

    def _exhibit(
        self, section: str, name: str, title: str, draw: Callable[[], Figure]
    ) -> Exhibit | Omission:
        try:
            figure = draw()
        except InputError as reason:
            return Omission(section, f"Not drawn: {reason}.")
        image = for_page(figure)
        files = {f"{name}.{suffix}": encoded(figure, suffix) for suffix in self._formats}
        return Exhibit(section, title, image, files)

    def _of_contenders(self) -> Iterator[FigureSpec]:
        yield FigureSpec(
            "ranks", "ranks", "Mean ranks", partial(self._contenders.ranks, self._alpha)
        )
        yield FigureSpec("ecdf", "ecdf", "Targets reached", self._contenders.ecdf)
        for kind in ("convergence", "distribution"):
            for page in _pages(self._some(self._problems, _MOST_FUNCTIONS, kind, "functions")):
                draw = partial(getattr(self._contenders, kind), page)
                yield FigureSpec(kind, kind, kind.capitalize(), draw)

    def _of_parameters(self) -> Iterator[FigureSpec]:
        swept = self._some(
            self._parameters.swept, _MOST_PARAMETER_PANELS, "parameter", "parameters"
        )
        for x in swept:
            each = _MOST_PARAMETER_PANELS // len(swept)
            for page in _pages(
                self._some(self._parameters.rows(x), each, "parameter", "functions")
            ):
                draw = partial(self._parameters.parameter, x, page)
                yield FigureSpec("parameter", f"parameter-{x}", x, draw)

    def _of_pairs(self) -> Iterator[FigureSpec]:
        """The pairs with the most values come first. One that does not fit whole is left out."""
        wanted = [
            (x, y, function)
            for x, y in self._parameters.pairs()
            for function in self._parameters.rows(x, y)
        ]
        axes = [each[:2] for each in wanted]
        most = _MOST_PAIR_FIGURES
        if len(axes) > most:
            most = axes.index(axes[most]) or most
        for kind in ("interaction", "heatmap"):
            for x, y, function in self._some(wanted, most, kind, "figures"):
                draw = partial(self._pair_figure, kind, x, y, function)
                yield FigureSpec(
                    kind, f"{kind}-{x}-{y}-{function}", f"{function}: {x} and {y}", draw
                )

    def _pair_figure(self, kind: str, x: str, y: str, function: str) -> Figure:
        return getattr(pairs, kind)(self._parameters.pair(x, y, [function]), ANY_LOOK)

    def _some(self, items: Sequence[T], most: int, section: str, what: str) -> Sequence[T]:
        if len(items) > most:
            self.omissions[section] = (
                f"These are the first {most} of {len(items):,} {what}. "
                "For the others, narrow the report with --where, or use `sweep plot`."
            )
        return items[:most]


def _pages(functions: Sequence[str]) -> list[list[str]]:
    return [list(functions[i : i + _PER_FIGURE]) for i in range(0, len(functions), _PER_FIGURE)]


def _file_name(text: str) -> str:
    return re.sub(r"[^a-z0-9_]+", "-", text.lower())[:120].strip("-")
