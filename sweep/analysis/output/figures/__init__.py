"""`sweep.plot`: one figure of a sweep, as a matplotlib Figure."""

from typing import Unpack, get_args

from matplotlib.figure import Figure

from sweep.analysis.options import Kind, PlotOptions
from sweep.analysis.output.figures import canvas, pairs
from sweep.analysis.output.figures.contenders import ContenderFigures
from sweep.analysis.output.figures.parameters import ParameterFigures
from sweep.analysis.output.figures.style import FigureStyle
from sweep.analysis.reading import filters
from sweep.analysis.reading.budgets import read_study
from sweep.analysis.reading.study import Source, warn
from sweep.analysis.statistics.selection import select_best, split_lone_contender
from sweep.errors import InputError
from sweep.judge.columns import SETTING as SETTING
from sweep.options import takes_options

MAX_FUNCTIONS = 48
_UNSUPPORTED_OPTIONS = {
    "distribution": ("y", "yscale or ylim"),
    "ranks": ("y", "yscale or ylim"),
    "heatmap": ("x", "xscale or xlim"),
    "ecdf": ("statistic", "statistic"),
}


@takes_options
def plot(
    source: Source,
    kind: Kind,
    *,
    x: str | None = None,
    y: str | None = None,
    **options: Unpack[PlotOptions],
) -> Figure:
    """Draw one figure, with a panel or a row of panels for each function.

    Args:
        source: A results directory, several, or a frame from `sweep.load`.
        kind: "convergence", "distribution", "ecdf" or "ranks" for each contender's best setting;
            "parameter" for the error against `x`; "interaction" or "heatmap" for `x` and `y`.
        x: A swept parameter; by default, the one with the most values.
        y: A second one; by default, the next that was crossed with `x`.
    """
    filters.require([kind], get_args(Kind), "kind of figure")
    select, figure_style = options["select"], FigureStyle.of(options)
    if kind in _UNSUPPORTED_OPTIONS and getattr(figure_style, _UNSUPPORTED_OPTIONS[kind][0]):
        raise InputError(f"a figure of {kind} has no {_UNSUPPORTED_OPTIONS[kind][1]} to set")
    study = read_study(source, options, options["by"])
    selection = select_best(split_lone_contender(study), select, options["holdout"])
    contenders = ContenderFigures(selection, figure_style)
    if of_settings := kind in ("parameter", "interaction", "heatmap"):
        parameters = ParameterFigures(study, figure_style.statistic or select, figure_style)
        figure = parameter_figure(parameters, kind, x, y)
    elif x or y:
        raise InputError(f"x and y name parameters, which a figure of {kind} does not have")
    elif kind in ("ecdf", "ranks"):
        figure = getattr(contenders, kind)()
    else:
        figure = getattr(contenders, kind)(_within_limit(selection.study.problems))
    warn(study.setting_warnings() if of_settings else selection.warnings)
    if figure_style.inches:
        canvas.restyle_for_print(figure)
    return figure


def parameter_figure(figures: ParameterFigures, kind: str, x: str | None, y: str | None) -> Figure:
    """Draw the error against one swept parameter, or against two."""
    if kind != "parameter":
        return getattr(pairs, kind)(_chosen_pair(figures, x, y), figures.figure_style)
    _require_swept(figures, x, y)
    if y:
        raise InputError("for two parameters, use the kind 'interaction' or 'heatmap'")
    x = x or figures.swept[0]
    return figures.parameter(x, _within_limit(figures.rows(x)))


def _chosen_pair(figures: ParameterFigures, x: str | None, y: str | None) -> pairs.ParameterPair:
    _require_swept(figures, x, y)
    crossed = [ordered for pair in figures.pairs() for ordered in (pair, pair[::-1])]
    matching = [(a, b) for a, b in crossed if x in (None, a) and y in (None, b)]
    if not matching:
        raise InputError(f"no contender crosses {x or 'a parameter'} with {y or 'another'}")
    x, y = matching[0]
    return figures.pair(x, y, _within_limit(figures.rows(x, y)))


def _require_swept(figures: ParameterFigures, *names: str | None) -> None:
    if not figures.swept:
        raise InputError("no contender varies a parameter in these trials")
    filters.require(filter(None, names), figures.swept, "swept parameter")


def _within_limit(functions: list[str]) -> list[str]:
    if len(functions) > MAX_FUNCTIONS:
        raise InputError(
            f"a figure can show {MAX_FUNCTIONS} functions, and here are {len(functions):,}: "
            "choose some with `where`"
        )
    return functions
