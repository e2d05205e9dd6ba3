"""Plots the error against one swept parameter, and prepares the data for plots against two."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sweep.analysis.options import Statistic
from sweep.analysis.output.figures import canvas
from sweep.analysis.output.figures.appearance import Appearance
from sweep.analysis.output.figures.error_axis import ErrorAxis
from sweep.analysis.output.figures.levels import ParameterLevels
from sweep.analysis.output.figures.pairs import Panel, ParameterPair
from sweep.analysis.output.figures.style import DEFAULT_STYLE, FigureStyle
from sweep.analysis.reading import groups
from sweep.analysis.reading.study import Study, is_negated
from sweep.analysis.statistics.descriptive import describe, quantiles
from sweep.analysis.statistics.selection import by_setting, leading
from sweep.judge.columns import CONTENDER, FAILED, PROBLEM, SIGN, VALUE
from sweep.judge.trials import standings_of

_ROW, _PANEL, _X, _Y = ".row", ".panel", ".x", ".y"
_NOT_AXES = ("algorithm", "label", "directory", "function", "function_label", "instance")
_MAX_PANELS = 6
_MAX_REFERENCES = 4
_MANY_LEVELS = 24


class ParameterFigures:
    """Draws one point per setting and problem: the mean or the median of its trials."""

    def __init__(
        self,
        study: Study,
        appearance: Appearance,
        statistic: Statistic,
        figure_style: FigureStyle = DEFAULT_STYLE,
    ) -> None:
        self._study, self._statistic, self.figure_style = study, statistic, figure_style
        codes, points = by_setting(study.rows)
        finished = (~study.rows[FAILED]).groupby(codes).any()
        points[VALUE] = np.where(
            finished, standings_of(study.rows, codes, statistic).centre, np.nan
        )
        shown = leading(study.rows, canvas.MAX_LINES, statistic)
        self._styles, self._names = appearance.styles(shown), appearance.roster.names
        self._heading = appearance.heading(len(shown), points[CONTENDER].nunique())
        points = appearance.roster.in_order(points)
        columns = [*study.algorithm_columns, *study.function_columns]
        drawable = points[VALUE].notna() & points[CONTENDER].isin(shown)
        self._applies = {name: study.applies(points, name) for name in study.parameters}
        self._points = points.loc[
            drawable, [*columns, "optimum", FAILED, PROBLEM, CONTENDER, VALUE, SIGN]
        ]
        self._crossings: dict[tuple[str, str], pd.DataFrame] = {}
        self._named: dict[tuple[str, ...], pd.DataFrame] = {}

        counts = {name: self._swept(name)[1].max() for name in columns if name not in _NOT_AXES}
        self.swept = sorted((n for n in counts if counts[n] > 1), key=lambda n: -counts[n])
        """The parameters that some contender varies, those with the most values first."""

    def pairs(self) -> list[tuple[str, str]]:
        """The pairs of parameters that were crossed, and not just moved together."""
        return [pair for pair in itertools.combinations(self.swept, 2) if len(self._crossed(*pair))]

    def rows(self, x: str, y: str | None = None) -> list[str]:
        """The functions for which a figure of `x`, or of `x` and `y`, has something to show."""
        if y is None:
            points, levels = self._swept(x)
            points = points[levels > 1]
        else:
            points = self._crossed(x, y)
        return points[_ROW].drop_duplicates().sort_values().tolist()

    def parameter(self, x: str, functions: list[str]) -> Figure:
        """The median over the other settings, in a band from the best of them to the worst."""
        points, levels = self._swept(x)
        figure, all_axes = canvas.panels(
            functions,
            inches=self.figure_style.inches,
            min_panel_inches=canvas.PARAMETER_PANEL_INCHES,
        )
        names, others = [], [name for name in self.swept if name != x]
        shown: dict[tuple[str, str], canvas.LineStyle] = {}
        for axes, function in zip(all_axes, functions, strict=True):
            here = points[_ROW] == function
            varied, fixed = points[here & (levels > 1)], points[here & (levels == 1)]
            references = fixed.groupby(CONTENDER, observed=True)[VALUE].min()
            references = references.nsmallest(
                _MAX_REFERENCES * (x in self._study.algorithm_columns)
            )
            names.append(self._value_name(varied))
            scale = ErrorAxis(
                [*varied[VALUE], *references],
                names[-1].endswith(" error"),
                self.figure_style.y,
                is_negated(varied),
            )
            scale.apply(axes)
            x_levels = ParameterLevels.of(varied, x)
            x_levels.apply(axes, self.figure_style.x)
            lines = varied.assign(**{_X: x_levels.codes}).groupby(CONTENDER, observed=True)
            for number, (contender, settings) in enumerate(lines):
                style = shown[str(contender), ""] = self._styles[str(contender)]
                dodge = 0.5 * ((number + 0.5) / lines.ngroups - 0.5)
                count = settings[_X].nunique()
                sampled = x_levels.numeric and _MANY_LEVELS < count > len(settings) / 2
                varying = (self._swept(n)[1].reindex(settings.index) > 1 for n in others)
                if sampled and any(each.any() for each in varying):
                    # Each sample differs in the other parameters too, so a line would mean nothing.
                    style = shown[str(contender), ""] = canvas.markers_only(style, 3)
                    axes.plot(settings[x], scale.to_axis(settings[VALUE]), **style, alpha=0.6)
                else:
                    _plot_range(axes, settings, x_levels, scale, style, dodge)
            for other, value in references.items():
                style = {"color": self._styles[str(other)]["color"], "linestyle": ":"}
                shown[str(other), " (its best)"] = style
                axes.axhline(float(scale.to_axis(value)), **style)
        canvas.label(all_axes, x, names)
        keys = [(each, end) for end in ("", " (its best)") for each in self._styles]
        entries = {self._names[key[0]] + key[1]: shown[key] for key in keys if key in shown}
        canvas.legend(figure, entries, self._heading)
        return figure

    def pair(self, x: str, y: str, functions: list[str]) -> ParameterPair:
        """A panel for each function and contender."""
        cells, x_levels, y_levels = self._cells(x, y, functions)
        panels = []
        for function in functions:
            row = cells[cells[_ROW] == function]
            errors = bool(row["optimum"].notna().any())
            scale = ErrorAxis(row[VALUE], errors, self.figure_style.y, is_negated(row))
            for title, panel in row.groupby(_PANEL, observed=True):
                values = np.full((len(y_levels.names), len(x_levels.names)), np.nan)
                values[panel[_Y], panel[_X]] = panel[VALUE]
                panels.append(Panel(f"{function}: {title}", values, scale, self._value_name(panel)))
        each = cells[_PANEL].nunique()
        each = each if len(panels) == each * len(functions) else 1
        return ParameterPair(x, y, x_levels, y_levels, panels, each)

    def _value_name(self, points: pd.DataFrame) -> str:
        return f"{self._statistic} {self._study.value_name(points)}"

    def _with_function_names(self, parameters: Sequence[str]) -> pd.DataFrame:
        """The points in which all these parameters apply."""
        key = tuple(name for name in parameters if name in self._study.function_columns)
        if key not in self._named:
            functions = self._study.functions(self._points, key)
            self._named[key] = self._points.assign(**{_ROW: functions})
        points = self._named[key]
        for applies in (self._applies[name] for name in parameters if name in self._applies):
            points = points[applies[points.index]]
        return points

    def _swept(self, x: str) -> tuple[pd.DataFrame, pd.Series]:
        """The points, and how many values of `x` each one's contender has on its function."""
        points = self._with_function_names([x])
        return points, _distinct(points, [x])

    def _crossed(self, x: str, y: str) -> pd.DataFrame:
        if (x, y) not in self._crossings:
            points = self._with_function_names([x, y])
            alone = np.maximum(_distinct(points, [x]), _distinct(points, [y]))
            # Randomly sampled values can coincide, which is no sign of a crossed design.
            least = np.where(alone > _MANY_LEVELS, 1.5 * alone, alone)
            self._crossings[x, y] = points[_distinct(points, [x, y]) > least]
        return self._crossings[x, y]

    def _cells(
        self, x: str, y: str, functions: list[str]
    ) -> tuple[pd.DataFrame, ParameterLevels, ParameterLevels]:
        """One value per function, panel, `x` and `y`.

        Each setting of the other parameters has a panel if they are few, and if `x` and `y` do not
        decide whether they apply. Otherwise their median shows.
        """
        points = self._crossed(x, y)
        points = points[points[_ROW].isin(functions)]
        others = [n for n in self._study.algorithm_columns if n not in (x, y, "label")]
        others = groups.varying(points, others, points[CONTENDER])
        codes, firsts = groups.group(points, [CONTENDER, *others])
        titles = groups.names(firsts, firsts[CONTENDER].astype(str).map(self._names), others)
        cell = groups.group(points, [x, y])[0]
        applying = (self._applies[name][points.index] for name in others if name in self._applies)
        has_gaps = any(set(cell[each]) != set(cell) for each in applying)
        if others and (len(titles) > _MAX_PANELS or has_gaps):
            codes, firsts = groups.group(points, [CONTENDER])
            names = [self._names[contender] for contender in firsts[CONTENDER]]
            titles = [f"{name} (median of its other settings)" for name in names]
        x_levels, y_levels = ParameterLevels.of(points, x), ParameterLevels.of(points, y)
        panel = pd.Categorical.from_codes(codes, pd.Index(titles))
        points = points.assign(**{_PANEL: panel}, **{_X: x_levels.codes, _Y: y_levels.codes})
        codes, cells = groups.group(points, [_ROW, _PANEL, _X, _Y])
        cells[VALUE] = describe(points[VALUE], codes)["median"]
        return cells, x_levels, y_levels


def _distinct(points: pd.DataFrame, parameters: list[str]) -> pd.Series:
    values = pd.Series(groups.group(points, parameters)[0], index=points.index)
    return values.groupby([points[_ROW], points[CONTENDER]], observed=True).transform("nunique")


def _plot_range(
    axes: Axes,
    points: pd.DataFrame,
    x_levels: ParameterLevels,
    scale: ErrorAxis,
    style: canvas.LineStyle,
    dodge: float,
) -> None:
    values, levels = points[VALUE].to_numpy(), points[_X].to_numpy()
    at = x_levels.positions[present := np.unique(levels)]
    spans = [quantiles(values[levels == level], [0, 0.5, 1]) for level in present]
    best, median, worst = scale.to_axis(spans).T
    if x_levels.numeric:
        axes.fill_between(at, best, worst, color=style["color"], alpha=0.15, linewidth=0)
        axes.plot(at, median, **style)
    else:
        axes.vlines(at + dodge, best, worst, color=style["color"], alpha=0.4, linewidth=3)
        axes.plot(at + dodge, median, **canvas.markers_only(style, 5))
