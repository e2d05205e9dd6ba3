"""Rank tests between samples of errors. Lower is better, and NaN is as bad as infinity."""

from typing import Literal, NamedTuple

import numpy as np
import scipy  # It loads `stats` on first use, which takes as long as loading pandas.
from numpy.typing import ArrayLike, NDArray

from sweep.errors import InputError
from sweep.judge import ranks as ranking
from sweep.judge.order import Scores, trial_order


class TwoSampleResult(NamedTuple):
    """A two-sided test of `a` against `b`.

    `effect` runs from 0 (`b` is always lower) through 0.5 (no difference) to 1 (`a` is).
    """

    statistic: float
    p: float
    effect: float


class FriedmanResult(NamedTuple):
    """Each contender's mean rank (1 is best), and the test of whether they differ at all."""

    mean_ranks: NDArray[np.float64]
    statistic: float
    p: float


def compare_trials(a: Scores, b: Scores, paired: bool = False) -> TwoSampleResult:
    """Test two samples of trials in the judge's order: by Wilcoxon's test if they are paired."""
    if not paired:
        return mann_whitney(*_joint_order(a, b))
    return compare_differences(paired_differences(a, b)[None])


def paired_differences(a: Scores, b: Scores) -> NDArray[np.float64]:
    """By how much each trial of `a` is worse than its partner in `b`.

    A pair that is not of two finite values differs by more than any other, unless it ties.
    """
    first, second = _joint_order(a, b)
    finite = np.isfinite(a.value) & np.isfinite(b.value)
    with np.errstate(over="ignore", invalid="ignore"):
        differences = np.where(finite, a.value - b.value, np.copysign(np.inf, first - second))
    return np.where(first == second, 0.0, differences)


def compare_differences(differences: NDArray[np.float64]) -> TwoSampleResult:
    """Wilcoxon's test of paired differences, with a row for each problem.

    Their sizes are ranked within each problem, which puts all problems on one scale.
    """
    sizes = ranking.ranks(np.where(differences == 0, np.nan, np.abs(differences)))
    signed = np.nan_to_num(np.sign(differences) * sizes).ravel()
    return wilcoxon(signed, np.zeros_like(signed))


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, not {alpha}")


def verdict(p: float, effect: float, alpha: float) -> Literal["win", "tie", "loss"]:
    """The verdict for `a`. Its direction comes from the `effect` of the test that gave `p`."""
    if not p < alpha:
        return "tie"
    return "win" if effect > 0.5 else "loss"


def mann_whitney(a: ArrayLike, b: ArrayLike) -> TwoSampleResult:
    """Test two independent samples.

    The statistic is U of `a`: the pairs in which `a` is higher, plus half of the ties. The effect
    is Vargha and Delaney's A, the chance that a trial of `a` ends lower than a trial of `b`.
    """
    first, second = _ordered(a), _ordered(b)
    pairs = first.size * second.size
    if (first == first[0]).all() and (second == first[0]).all():
        return TwoSampleResult(pairs / 2, 1.0, 0.5)
    # SciPy finds ties by subtraction, which misses tied infinities. Ranks are finite.
    ranks = scipy.stats.rankdata(np.concatenate([first, second]))
    result = scipy.stats.mannwhitneyu(
        ranks[: first.size], ranks[first.size :], alternative="two-sided"
    )
    return TwoSampleResult(
        float(result.statistic), float(result.pvalue), 1 - result.statistic / pairs
    )


def wilcoxon(a: ArrayLike, b: ArrayLike) -> TwoSampleResult:
    """Test paired samples by their signed ranks, leaving out the pairs that tie.

    The statistic is the smaller rank sum. The effect is the fraction of the total rank sum that
    belongs to the pairs in which `a` is lower.
    """
    first, second = _ordered(a), _ordered(b)
    differs = first != second
    if not differs.any():
        return TwoSampleResult(0.0, 1.0, 0.5)
    with np.errstate(over="ignore"):
        differences = first[differs] - second[differs]
    ranks = scipy.stats.rankdata(np.abs(differences))
    signed = np.sign(differences) * ranks
    result = scipy.stats.wilcoxon(signed, alternative="two-sided")
    effect = ranks[signed < 0].sum() / ranks.sum()
    return TwoSampleResult(float(result.statistic), float(result.pvalue), float(effect))


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Adjust p-values by Holm's step-down method. NaN marks a test that was not made."""
    raw = np.asarray(p_values, dtype=float)
    made = int(np.isfinite(raw).sum())
    order = np.argsort(raw, kind="stable")[:made]
    adjusted = np.full(raw.shape, np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(raw[order] * np.arange(made, 0, -1)), 1.0)
    return adjusted


def friedman(scores: ArrayLike) -> FriedmanResult:
    """Rank the columns (contenders) within each row (function), and test the ranks.

    The test needs three contenders and two functions; with fewer, its statistic and p are NaN.
    """
    ranks, mean_ranks = ranking.ranks(_ordered(scores)), ranking.mean_ranks(_ordered(scores))
    functions, contenders = ranks.shape
    if functions < 2 or contenders < 3:
        return FriedmanResult(mean_ranks, np.nan, np.nan)
    if (ranks == ranks[0, 0]).all():
        return FriedmanResult(mean_ranks, 0.0, 1.0)
    result = scipy.stats.friedmanchisquare(*ranks.T)
    return FriedmanResult(mean_ranks, float(result.statistic), float(result.pvalue))


def critical_difference(contenders: int, functions: int, alpha: float) -> float:
    """How far apart two mean ranks must lie to differ by Nemenyi's test."""
    quantile = scipy.stats.studentized_range.ppf(1 - alpha, contenders, np.inf) / np.sqrt(2)
    return float(quantile * np.sqrt(contenders * (contenders + 1) / (6 * functions)))


def _joint_order(a: Scores, b: Scores) -> list[NDArray[np.float64]]:
    both = trial_order(Scores(*map(np.concatenate, zip(a, b, strict=True))))
    return np.split(both, [len(a.value)])


def _ordered(values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    if array.size == 0:
        raise ValueError("a significance test needs at least one value in each sample")
    return np.where(np.isnan(array), np.inf, array)
