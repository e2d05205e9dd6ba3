"""The stable region: against Poli's values, a particle's second moments, and the swarms' runs."""

import itertools

import numpy as np
import pytest

import sweep
from algorithms import ALGORITHMS
from sweep.inspection.stability import velocity_update
from tests.support.grids import grid


def update(name, **given):
    return velocity_update(name, ALGORITHMS[name].complete(given))


def notes(blocks):
    return [text for text in sweep.plan(grid(blocks, trials=30)).warnings if "stable" in text]


def growth(w, coefficients):
    """The factor by which the second moments of (x, v) grow in a step, by exact quadrature."""
    nodes = (1 + np.polynomial.legendre.leggauss(2)[0]) / 2
    sums = np.array(list(itertools.product(nodes, repeat=len(coefficients)))) @ coefficients
    steps = [np.array([[1 - phi, w], [-phi, w]]) for phi in sums]
    return np.abs(np.linalg.eigvals(np.mean([np.kron(a, a) for a in steps], axis=0))).max()


@pytest.mark.parametrize("w", [-0.9, 0, 0.5, 0.7298, 0.9])
def test_two_equal_coefficients_have_poli_s_bound(w):
    limit = update("pso-w", w_start=w, w_end=w).limit
    assert limit == pytest.approx(24 * (1 - w**2) / (7 - 5 * w))


@pytest.mark.parametrize("w", [-0.6, 0.0, 0.4, 0.73, 0.95])
@pytest.mark.parametrize("fractions", [(1, 0, 0), (0.5, 0.5, 0), (0.9, 0.1, 0), (0.25, 0.25, 0.5)])
def test_the_variance_starts_to_grow_at_the_limit(w, fractions):
    def setting(total):
        c1, c2, c3 = total * np.array(fractions)
        return update("fdr-pso", w_start=w, w_end=w, c1=c1, c2=c2, c3=c3)

    inside, outside = setting(1).limit * np.array([0.999, 1.001])
    assert (setting(inside).is_stable, setting(outside).is_stable) == (True, False)
    assert growth(w, inside * np.array(fractions)) < 1 < growth(w, outside * np.array(fractions))


def test_a_note_counts_the_settings_and_gives_the_first():
    [note] = notes({"name": "s-pso", "chi": [0.7, 0.9, 1.0]})
    assert note.startswith("2 of the 3 settings of s-pso lie outside the stable region")
    assert "chi=0.9, phi1=2.05, phi2=2.05" in note
    assert "less than 1.824, and they sum to 3.69" in note
    [note] = notes({"name": "pso-w", "w_start": 1.0, "w_end": 1.0, "label": "mine"})
    assert "(labelled mine), the inertia weight of 1 must lie between -1 and 1" in note


def test_unequal_coefficients_have_a_lower_limit_and_three_terms_a_higher_one():
    constant = {"w_start": 0.5, "w_end": 0.5}
    assert not notes({"name": "pso-w", "c1": 1.9, "c2": 1.9, **constant})
    assert notes({"name": "pso-w", "c1": 3.6, "c2": 0.2, **constant})
    assert notes({"name": "pso-w", "c1": 2.1, "c2": 2.1, **constant})
    assert not notes({"name": "fdr-pso", "c1": 1.4, "c2": 1.4, "c3": 1.4, **constant})


def test_gl_pso_has_the_limit_of_a_single_term():
    assert not notes({"name": "gl-pso", "w": 0.5, "c": 2.9})
    assert notes({"name": "gl-pso", "w": 0.5, "c": 3.1})


def test_the_modular_swarm_has_a_limit_only_with_the_classic_update():
    wild = {"name": "modular-pso", "w": 0.5, "c1": 2.1, "c2": 2.1}
    assert notes(wild)
    assert not notes(wild | {"second_neighbourhood": "elite", "c1": 1.4, "c2": 1.4, "c3": 1.4})
    assert not notes(wild | {"move": "gaussian"})


def test_nothing_is_said_of_defaults_or_where_the_bound_is_not_known():
    def mine(problem, rng, w_start=2.0, w_end=2.0, c1=9.0, c2=9.0, chi=2.0):
        problem(problem.lower)

    wild = {"w_start": 0.95, "w_end": 0.95}
    blocks = [
        {"name": list(ALGORITHMS)},
        {"name": mine, "max_evaluations": 10},
        {"name": "pso-w", "w_start": 1.2, "w_end": 1.1},
        {"name": ["mspso", "pso-mls", "cpso-h", "gln-pso", "glnr-pso"], **wild},
        {"name": "upso", "chi": 0.99},
        {"name": "spso-2011", "w": 0.99},
        {"name": "fips", "chi": 0.99, "static_topology": "moore", "swarm_size": 6},
        {"name": "s-pso", "phi1": 0.0, "phi2": 0.0},
    ]
    assert notes(blocks) == []


CONSTANT = {"w_start": 0.5, "w_end": 0.5}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "fixed", "proportions"),
    [
        ("s-pso", {"chi": 0.5}, {"phi1": 4, "phi2": 1}),
        ("d-pso", {"chi": 0.5}, {"phi1": 1, "phi2": 1}),
        ("ds-pso", {"chi": 0.5}, {"phi1": 1, "phi2": 1, "phi3": 1}),
        ("pso-w", CONSTANT, {"c1": 1, "c2": 1}),
        ("dms-pso", CONSTANT, {"c1": 1, "c2": 3}),
        ("fdr-pso", CONSTANT, {"c1": 1, "c2": 1, "c3": 2}),
        (
            "gln-pso",
            CONSTANT | {"fdr_from_best": True},
            dict.fromkeys(["c_p", "c_g", "c_l", "c_n"], 1),
        ),
        ("clpso", CONSTANT, {"c": 1}),
        ("fips", {"chi": 0.5}, {"phi": 1}),
        ("fips", {"chi": 0.5, "static_topology": "moore", "include_self": True}, {"phi": 1}),
    ],
)
def test_the_swarm_itself_spreads_only_beyond_the_limit(name, fixed, proportions):
    """On a flat function the bests stay at the origin, where all particles start."""
    size, dimensions, iterations = 30, 1000, 12
    unit = update(name, **fixed, **proportions)

    def spread(fraction):
        scale, squares = fraction * unit.limit / unit.total, []

        def flat(x):
            squares.append(np.mean(x**2))
            return 0.0

        sweep.minimize(
            flat,
            [(-1, 1)] * dimensions,
            algorithm=name,
            init=np.zeros((size, dimensions)),
            seed=1,
            swarm_size=size,
            iterations=iterations,
            velocity_rule="none",
            initial_velocity="random",
            bound_handling="none",
            replace_ties=False,
            **fixed,
            **{key: scale * value for key, value in proportions.items()},
        )
        by_iteration = np.reshape(squares, (iterations + 1, size)).mean(axis=1)
        return by_iteration[-2:].sum() / by_iteration[-6:-4].sum()

    assert spread(0.95) < 1 < spread(1.05)
