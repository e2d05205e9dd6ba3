"""The options of `sweep tune`: those of a launch, and those by which trials are judged."""

from typing import Annotated

from sweep.analysis.options import ALPHA, SELECT, TOLERANCE, Statistic
from sweep.run.options import LaunchOptions


class TuneOptions(LaunchOptions, total=False):
    """The options of `tune`."""

    tolerance: Annotated[float, TOLERANCE]
    select: Annotated[Statistic, SELECT]
    alpha: Annotated[float, ALPHA]
