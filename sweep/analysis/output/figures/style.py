"""The options of `sweep.plot` that style a figure: axis scales and limits, statistic and width."""

import math
import re
from dataclasses import dataclass
from typing import Any, get_args

from matplotlib.axes import Axes

from sweep.analysis.options import AxisScale, Limits, PlotOptions, Statistic
from sweep.analysis.reading import filters
from sweep.errors import InputError

_JOURNAL_WIDTHS = {"single": "3.5in", "double": "7.16in"}
_PER_INCH = {"in": 1.0, "mm": 25.4, "cm": 2.54, "pt": 72.27}
_MIN_INCHES, _MAX_INCHES, _MAX_LIMIT = 2.0, 40.0, 1e100


@dataclass(frozen=True)
class AxisOptions:
    """The scale and limits that the user set for one axis. None means automatic."""

    scale: AxisScale | None = None
    low: float | None = None
    high: float | None = None

    @classmethod
    def of(cls, name: str, scale: AxisScale | None, limits: Limits) -> "AxisOptions":
        filters.require(filter(None, [scale]), get_args(AxisScale), f"{name}scale")
        ends: Any = re.split("[,:]", limits) if isinstance(limits, str) else limits
        try:
            low, high = (None if end in (None, "") else float(end) for end in ends or (None, None))
        except (TypeError, ValueError):
            raise InputError(
                f"{name}lim is LOW,HIGH, of which one may be left out; not {limits!r}"
            ) from None
        given = [end for end in (low, high) if end is not None]
        if not all(abs(end) <= _MAX_LIMIT for end in given) or given != sorted(set(given)):
            raise InputError(f"{name}lim must rise, and lie within ±{_MAX_LIMIT:g}; not {limits!r}")
        if given and given[0] <= 0:
            if scale == "log":
                raise InputError(f"a logarithmic axis cannot reach {given[0]:g}")
            scale = "linear"
        return cls(scale, low, high)

    def __bool__(self) -> bool:
        return self != DEFAULT_AXIS

    def limits(self, low: float, high: float, log: bool) -> tuple[float, float]:
        """The user's limits, with these as defaults. A default is moved to keep low below high."""
        low = low if self.low is None else self.low
        high = high if self.high is None else self.high
        if low < high:
            return low, high
        if self.high is None:
            return low, 10 * low if log else low + (abs(low) or 1)
        return high / 10 if log else high - (abs(high) or 1), high

    def apply(self, axes: Axes, which: str) -> None:
        """Set the scale and limits of an axis whose ticks matplotlib chooses."""
        if self:
            log = (self.scale or getattr(axes, f"get_{which}scale")()) == "log"
            axes.set(**{f"{which}scale": "log" if log else "linear"})
            low, high = getattr(axes, f"get_{which}lim")()
            low = high / 1000 if log and low <= 0 else low
            axes.set(**{f"{which}lim": self.limits(low, high, log)})


DEFAULT_AXIS = AxisOptions()


@dataclass(frozen=True)
class FigureStyle:
    """The user's choices for one figure. None means automatic."""

    x: AxisOptions = DEFAULT_AXIS
    y: AxisOptions = DEFAULT_AXIS
    statistic: Statistic | None = None
    inches: float | None = None

    @classmethod
    def of(cls, options: PlotOptions) -> "FigureStyle":
        filters.require(filter(None, [options["statistic"]]), get_args(Statistic), "statistic")
        return cls(
            AxisOptions.of("x", options["xscale"], options["xlim"]),
            AxisOptions.of("y", options["yscale"], options["ylim"]),
            options["statistic"],
            None if options["width"] is None else _inches(options["width"]),
        )


DEFAULT_STYLE = FigureStyle()


def _inches(width: str | float) -> float:
    text = str(width).strip().lower()
    found = re.fullmatch(r"(\d+\.?\d*) ?(in|mm|cm|pt)?", _JOURNAL_WIDTHS.get(text, text))
    inches = float(found[1]) / _PER_INCH[found[2] or "in"] if found else math.nan
    if not _MIN_INCHES <= inches <= _MAX_INCHES:
        raise InputError(
            f"the width is single, double, or from {_MIN_INCHES:g} to {_MAX_INCHES:g} inches, "
            f"as in 3.5in, 84mm or 252pt; not {width!r}"
        )
    return inches
