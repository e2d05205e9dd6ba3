"""A plot axis for errors: logarithmic, with extra ticks for exact zeros and for infinities."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from sweep.analysis.output.figures.style import DEFAULT_AXIS, AxisOptions
from sweep.errors import InputError

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Beyond these a logarithmic axis and its margins would leave the range of a float.
_TINY, _HUGE = 1e-250, 1e100
_GAP = 0.14


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_SUPERSCRIPT))


def _negated_label(label: str) -> str:
    bound = label[0].translate(str.maketrans("<>", "><")) if label[0] in "<>" else ""
    number = label[len(bound) :]
    return bound + (number[1:] if number[0] == "-" else number if number == "0" else "-" + number)


class ErrorAxis:
    """An axis fitted to the values to be drawn. `to_axis` gives their coordinates on it.

    Zeros go on a line below the rest and infinities on one above, each with its own tick. The axis
    is linear for a narrow range, and for negative values unless they are `errors`, which only
    rounding takes below zero. The user's `options` take precedence.

    Values that were `negated` to make lower better are labelled with their original sign.
    """

    def __init__(
        self,
        values: ArrayLike,
        errors: bool = True,
        options: AxisOptions = DEFAULT_AXIS,
        negated: bool = False,
    ) -> None:
        self._negated = negated
        if negated:
            if options.scale == "log":
                raise InputError("a logarithmic axis of what is maximized needs the optimum")
            low, high = (None if end is None else -end for end in (options.high, options.low))
            options = AxisOptions("linear", low, high)
        every = np.asarray(values, dtype=float).ravel()
        ordinary = every[np.abs(every) <= _HUGE]
        positive = ordinary[ordinary >= _TINY]
        if options.scale:
            self.log = options.scale == "log"
        elif ordinary.size and ordinary.min() < (-1e-6 if errors else 0):
            self.log = False
        elif positive.size in (0, ordinary.size):
            self.log = not positive.size or positive.max() > 10 * positive.min()
        else:
            self.log = True
        body = positive if self.log else ordinary
        self._empty = not body.size
        self._low, self._high = (0.0, 0.0) if self._empty else self._bounds(body)
        if options.low is not None or options.high is not None:
            ends = options.limits(self._value(self._low), self._value(self._high), self.log)
            self._low, self._high = map(math.log10, ends) if self.log else ends
            self._empty = False
        self._options = options
        self._smallest = _TINY if self.log else -_HUGE
        gap = _GAP * (self._high - self._low) or 1.0
        self._floor, self._ceiling = self._low - gap, self._high + gap

        self._edges: dict[float, str] = {}
        if options.low is None and (under := every[every < self._smallest]).size:
            self._edges[self._floor] = self._floor_label(under)
        if options.high is None and (over := every[every > _HUGE]).size:
            self._edges[self._ceiling] = "∞" if np.isinf(over).all() else ">" + power_of_ten(100)
        marked = [self._low, self._high, *self._edges]
        self._span = min(marked), max(marked)

    def to_axis(self, values: ArrayLike) -> NDArray[np.float64]:
        array = np.asarray(values, dtype=float)
        placed = np.where(array > _HUGE, self._value(self._ceiling), array)
        return np.where(array < self._smallest, self._value(self._floor), placed)

    def apply(self, axes: Axes, horizontal: bool = False) -> None:
        """Make this the vertical or the horizontal axis."""
        which = "x" if horizontal else "y"
        low, high = self._span
        margin = 0.05 * (high - low) or 1.0
        ends = self._options.limits(self._value(low - margin), self._value(high + margin), self.log)
        if self.log:
            getattr(axes, f"set_{which}scale")("log")
        getattr(axes, f"set_{which}lim")(ends[::-1] if self._negated else ends)
        self.set_ticks(axes.xaxis if horizontal else axes.yaxis)
        # A dotted line separates the zeros, and the infinities, from the other values.
        draw_line = axes.axvline if horizontal else axes.axhline
        for edge in () if self._empty else self._edges:
            border = self._value((edge + (self._low if edge < self._low else self._high)) / 2)
            draw_line(border, color="0.55", linewidth=0.7, linestyle=(0, (1, 2)))

    def norm(self) -> Normalize:
        """The same scale for colours."""
        low, high = self._span if self._span[0] < self._span[1] else (-1.0, 1.0)
        return (LogNorm if self.log else Normalize)(self._value(low), self._value(high))

    def set_ticks(self, axis: Axis) -> None:
        horizontal = isinstance(axis, XAxis)
        ticks = self._ticks(4 if horizontal else 5)
        if horizontal:  # Side by side, a tick would run into a long label of an edge.
            room = 0.25 * (self._high - self._low)
            long = [edge for edge, label in self._edges.items() if len(label) > 2]
            ticks = {
                at: text for at, text in ticks.items() if all(abs(at - e) > room for e in long)
            }
        ticks = dict(sorted((ticks | self._edges).items()))
        if self._negated:
            ticks = {at: _negated_label(text) for at, text in ticks.items()}
        axis.set_minor_locator(NullLocator())
        axis.set_ticks([self._value(position) for position in ticks], list(ticks.values()))

    def _bounds(self, body: NDArray[np.float64]) -> tuple[float, float]:
        low, high = float(body.min()), float(body.max())
        if self.log:
            low, high = math.log10(low), math.log10(high)
            short_of_a_decade = max(0.0, 1 - (high - low))
            return low - short_of_a_decade / 2, high + short_of_a_decade / 2
        if high - low <= 1e-9 * abs(high):
            return low - abs(low) / 10, high + abs(high) / 10
        return low, high

    def _value(self, position: float) -> float:
        return 10.0**position if self.log else position

    def _ticks(self, limit: int) -> dict[float, str]:
        if self._empty:
            return {}
        if self.log and self._high - self._low < 2.2:
            decades = range(math.floor(self._low), math.floor(self._high) + 1)
            steps = {d + math.log10(m): f"{m * 10.0**d:g}" for d in decades for m in (1, 3)}
            ticks = {at: text for at, text in steps.items() if self._low <= at <= self._high}
            ends = {at: f"{self._value(at):.3g}" for at in (self._low, self._high)}
            return ticks if len(ticks) > 1 else ends
        locator = MaxNLocator(limit, integer=self.log, steps=[1, 2, 3, 4, 5, 10])
        # The locator treats any range below 1e-13 as empty, so it is given one near 1.
        unit = 1.0 if self.log else 10.0 ** math.floor(math.log10(self._high - self._low))
        found = np.asarray(locator.tick_values(self._low / unit, self._high / unit)) * unit
        inside = found[(found >= self._low) & (found <= self._high)].tolist()
        if self.log:
            return {tick: power_of_ten(round(tick)) for tick in inside}
        return {tick: f"{tick:.11g}" for tick in inside}

    def _floor_label(self, under: NDArray[np.float64]) -> str:
        if not self.log:
            return "-∞" if np.isinf(under).all() else "<-" + power_of_ten(100)
        if (under > 0).any():
            return "<" + power_of_ten(-250)
        return "≤0" if (under < 0).any() else "0"
