"""A small, seeded part of `benchmarks.tuning.importance_coverage`, and designs that mislead."""

import itertools

import numpy as np
import pytest
import scipy

from benchmarks.tuning import importance_coverage as coverage
from benchmarks.tuning.known_effects import CASES
from benchmarks.tuning.known_importance import known
from sweep.analysis.statistics.importance.designs import Design
from sweep.analysis.statistics.importance.factors import Factor


@pytest.mark.parametrize(
    ("design", "studies", "found", "width"),
    [
        ("grid of 4 values, 1 trial", 20, 0.9, 0.25),
        ("grid of 4 values, 2 trials", 20, 0.9, 0.2),
        ("30 samples, 1 trial", 6, 0.1, 0.6),
        ("200 samples, 3 trials", 4, 0.9, 0.2),
    ],
)
def test_the_intervals_hold_the_truth_and_stay_narrow(design, studies, found, width):
    measured = coverage.measure(coverage.ARRAYS[design], list(CASES), range(5000, 5000 + studies))
    assert measured["held"] >= 0.9 and measured["held at 0"] >= 0.9
    assert measured["invented"] <= 0.1
    assert measured["found"] >= found and measured["width"] <= width


def test_the_true_fractions_are_the_published_ones():
    case = CASES["Ishigami"]
    truth = case.fractions(coverage.levels(case, coverage.CONTINUOUS), repeated=True)
    published = [known()[name] for name in ("x", "y", "kind", "x:z", "noise")]
    assert truth[truth > 0] == pytest.approx(published, abs=1e-5)

    case, parts = CASES["Sobol's g"], 1 / 3 / (1 + np.array([0, 1, 4.5, 9])) ** 2
    truth = case.fractions(coverage.levels(case, coverage.CONTINUOUS), repeated=True)
    assert truth[:4] == pytest.approx(parts / (np.prod(1 + parts) - 1 + 0.01), abs=1e-5)


def design_of(points, trials):
    factors = [Factor("", np.unique(each, return_inverse=True)[1], True) for each in points.T]
    return Design(factors, *np.divmod(np.arange(len(points) * trials), trials))


def test_a_parameter_s_p_value_is_that_of_the_classical_analysis_of_variance():
    """The noise is made equal in all settings, and instances add nothing."""
    noise = np.random.default_rng(0).normal(size=200)
    noise = np.array([np.roll(noise - noise.mean(), shift) for shift in range(200)])
    results = noise + np.linspace(0, 0.25, 200)[:, None]
    found = design_of(np.arange(200.0)[:, None], 200).fractions(results.ravel())
    assert found.p[0] == pytest.approx(scipy.stats.f_oneway(*results).pvalue, abs=0.03)
    assert 0.05 < found.p[0] < 0.95


def test_a_pair_that_was_never_varied_together_is_unknown_and_not_absent():
    steps = np.linspace(0, 1, 9)
    points = np.array([(a, b) for a, b in itertools.product(steps, steps) if 0.5 in (a, b)])
    design = design_of(points, 5)
    results = points.sum(axis=1)[design.setting] + np.random.default_rng(0).normal(0, 0.1, 85)
    found = design.fractions(results)
    assert found.low[2] == 0 and found.high[2] > 0.9


def test_a_large_sample_is_thinned_and_keeps_its_distribution():
    points = scipy.stats.qmc.Sobol(2, rng=0).random(8192)
    noise = np.random.default_rng(0).normal(0, 12**-0.5, 8192)
    found = design_of(points, 1).fractions(points @ [2, 1] + noise)
    assert found.fraction == pytest.approx([4 / 6, 1 / 6, 0, 0, 1 / 6], abs=0.03)
