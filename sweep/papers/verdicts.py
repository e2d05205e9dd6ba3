"""Judges a published result against our trials, by a bootstrap confidence interval."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from sweep.papers.published_values import PublishedValue
from sweep.papers.samples import NoTrialsError, Sample, Samples

RESAMPLES = 10_000
COVERAGE = 0.99
CLOSE_FACTOR = 3.0
ALPHA = 0.01
"""The significance level of the thesis's tests."""


class ScorecardRow(NamedTuple):
    """A published value beside ours, with our 99% interval and the verdict."""

    table: str
    row: str
    column: str
    statistic: str
    paper: float
    ours: float | None
    low: float | None
    high: float | None
    trials: int
    verdict: str


def judge(result: PublishedValue, samples: Samples) -> ScorecardRow:
    known = result.table, result.row, result.column, result.statistic, result.value
    rng = np.random.default_rng(0)
    try:
        if result.against:
            a = samples.best(**result.where)
            b = samples.best(**{**result.where, "algorithm": result.against})
            ours, bootstrap, trials = *_u(a, b, result.trials, rng), min(len(a), len(b))
        else:
            each = samples.each(result.iteration, **result.where)
            ours, bootstrap, trials = _lowest(each, result.statistic, result.trials, rng)
    except NoTrialsError:
        return ScorecardRow(*known, None, None, None, 0, "no trials")
    tails = (1 - COVERAGE) / 2, (1 + COVERAGE) / 2
    low, high = map(float, np.quantile(bootstrap, tails, method="inverted_cdf"))
    return ScorecardRow(*known, ours, low, high, trials, verdict(result, ours, low, high))


def verdict(result: PublishedValue, ours: float, low: float, high: float) -> str:
    paper, floor = result.value, result.floor
    # An interval that reaches the floor holds every value at the floor.
    if low <= paper <= high or max(paper, min(ours, low)) <= floor:
        return "consistent"
    if result.against:
        close = _conclusion(paper, result.trials) == _conclusion(ours, result.trials)
    else:
        close = paper / CLOSE_FACTOR <= ours <= paper * CLOSE_FACTOR
    return "close" if close else "differs"


def _resampled(sample: Sample, size: int, rng: np.random.Generator) -> Sample:
    return sample[rng.integers(len(sample), size=(RESAMPLES, size), dtype=np.int32)]


def _lowest(
    each: list[Sample], statistic: str, size: int, rng: np.random.Generator
) -> tuple[float, Sample, int]:
    """The best configuration's statistic, its bootstrap values, and our number of trials."""
    reduce = np.min if statistic == "best" else np.mean
    each = sorted(each, key=lambda sample: reduce(sample))
    bootstrap = np.full(RESAMPLES, np.inf)
    for sample in each:
        if sample.min() < bootstrap.max():
            bootstrap = np.minimum(bootstrap, reduce(_resampled(sample, size, rng), axis=1))
    # The best of 100 trials beats the best of 30, so give the typical best of the paper's count.
    ours = np.median(bootstrap) if statistic == "best" else each[0].mean()
    return float(ours), bootstrap, len(each[0])


def _u(a: Sample, b: Sample, size: int, rng: np.random.Generator) -> tuple[float, Sample]:
    """Mann-Whitney's U of a, scaled to `size` trials a side, and its bootstrap values."""

    def u(first: Sample, second: Sample) -> Sample:
        n = first.shape[-1]
        ranks = stats.rankdata(np.concatenate([first, second], axis=-1), axis=-1)
        return ranks[..., :n].sum(axis=-1) - n * (n + 1) / 2

    ours = float(u(a, b)) * size**2 / (len(a) * len(b))
    return ours, u(_resampled(a, size, rng), _resampled(b, size, rng))


def _conclusion(u: float, size: int) -> int:
    """Which side U declares the better at ALPHA, or 0, by the normal approximation."""
    z = (u - size**2 / 2) / np.sqrt(size**2 * (2 * size + 1) / 12)
    return int(np.sign(z)) if 2 * stats.norm.sf(abs(z)) < ALPHA else 0
