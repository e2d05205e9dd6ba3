"""`samples`, and the continuous ranges that it allows."""

import json
from collections import Counter

import numpy as np
import pytest
from scipy.stats import qmc

from sweep import RunError
from sweep.grid import load_grid, restore_grid
from sweep.grid.sampling import sobol
from tests.support.grids import column, grid, refusal, trial_ids, write

CHI = {"from": 0.5, "to": 0.9}
MIXED = {
    "chi": CHI,
    "velocity_limit": {"from": 0.001, "to": 10, "log": True},
    "swarm_size": {"from": 5, "to": 200, "log": True},
    "static_topology": ["ring", "moore"],
}


def test_samples_cover_each_axis_evenly_on_its_own_scale():
    source = grid(MIXED | {"samples": 64})
    chi, limit, size, topology = zip(*column(source, *MIXED), strict=True)
    assert np.histogram(chi, 64, (0.5, 0.9))[0].tolist() == [1] * 64
    assert np.histogram(np.log10(limit), 4, (-3, 1))[0].tolist() == [16] * 4
    assert {type(each) for each in size} == {int}
    assert 5 <= min(size) < 28 < np.median(size) < 32 < max(size) <= 200
    assert Counter(topology) == {"ring": 32, "moore": 32}


def test_the_scramble_is_as_even_as_scipy_s_own():
    ours = sobol.points(6, "0")
    found = qmc.discrepancy(np.array([next(ours) for _ in range(512)]))
    assert found < 1.3 * qmc.discrepancy(qmc.Sobol(6, rng=0).random(512))


def test_more_samples_keep_the_earlier_ones_whatever_the_order_of_keys_and_values():
    few = trial_ids(grid(MIXED | {"samples": 10}))
    turned = dict(reversed(MIXED.items())) | {"static_topology": ["moore", "ring"]}
    more = trial_ids(grid(turned | {"samples": 37}))
    assert (len(few), len(more)) == (10, 37) and few < more
    chis = [column(grid({"chi": CHI, "samples": 3}, seed=seed), "chi") for seed in (0, 1)]
    assert chis[0] != chis[1]


def test_the_samples_of_a_stored_sweep_never_change():
    saved = json.loads(json.dumps(load_grid(grid(MIXED | {"samples": 2}, seed=5)).saved))
    assert column(restore_grid(saved), *MIXED) == [
        (0.776871, 0.050875, 65, "ring"),
        (0.607034, 5.94795, 21, "moore"),
    ]


def test_a_scipy_with_other_points_is_refused(monkeypatch):
    plain = qmc.Sobol.random
    monkeypatch.setattr(qmc.Sobol, "random", lambda self, n: plain(self, n)[:, ::-1])
    sobol._check_scipy.cache_clear()
    with pytest.raises(RunError, match="another Sobol sequence"):
        load_grid(grid(MIXED | {"samples": 2}))


def test_a_product_of_any_size_can_be_sampled():
    axes = {key: {"from": 0, "to": 2, "count": 1000} for key in ("chi", "phi1", "phi2")}
    axes["iterations"] = {"from": 1, "to": 10**9}
    assert "past the limit" in refusal(grid(axes | {"iterations": 1}))
    assert load_grid(grid(axes | {"samples": 20})).configuration_count == 20


@pytest.mark.parametrize("samples", [11, 12, 500])
def test_samples_of_a_small_product_are_distinct_settings_of_it(samples):
    axes = {"swarm_size": {"from": 5, "to": 8}, "chi": [0.5, 0.6, 0.7]}
    found = trial_ids(grid(axes | {"samples": samples}))
    assert len(found) == min(samples, 12) and found <= trial_ids(grid(axes))


def test_names_share_the_samples_and_zipped_keys_stay_together():
    block = {"name": ["s-pso", "d-pso"], "chi": CHI, "samples": 9}
    block |= {"swarm_size": [10, 20], "iterations": [20, 10], "zip": ["swarm_size", "iterations"]}
    rows = column(grid([block]), "algorithm", "swarm_size", "iterations")
    assert Counter(row[0] for row in rows) == {"s-pso": 5, "d-pso": 4}
    assert {row[1:] for row in rows} == {(10, 20), (20, 10)}


def test_impossible_and_excluded_settings_are_passed_over():
    sizes = {"swarm_size": {"from": 3, "to": 9}, "dynamic_size": {"from": 2, "to": 12}}
    block = {"name": "d-pso", "chi": CHI, "exclude": {"chi": {"from": 0.6, "to": 0.8}}}
    rows = column(grid(block | sizes | {"samples": 40}), *sizes, "chi")
    assert len(rows) == 40
    assert all(dynamic < swarm and not 0.6 <= chi <= 0.8 for swarm, dynamic, chi in rows)


def test_set_changes_the_count():
    source = grid({"chi": CHI, "samples": 3})
    assert len(column(source, "chi", overrides=["samples=5"])) == 5
    assert len(column(grid({"chi": CHI}), "chi", overrides=["algorithms.samples=4"])) == 4


@pytest.mark.parametrize("signature", ["samples=1", "**others"])
def test_a_user_s_argument_called_samples_keeps_its_meaning(tmp_path, signature):
    write(tmp_path, {"mine.py": f"def search(problem, rng, {signature}): pass"})
    block = {"name": f"{tmp_path}/mine.py:search", "max_evaluations": 5, "samples": [7, 8]}
    assert column(grid(block), "samples") == [7, 8]


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"samples": 0}, "from 1 to 100,000"),
        ({"samples": [2, 3]}, "expected an integer"),
        ({"samples": 2, "chi": {"from": -1, "to": 1}}, "must be a number from 0"),
        ({"samples": 2, "chi": {"from": 0, "to": 1, "log": True}}, "start above 0"),
        ({"samples": 2, "swarm_size": {"from": 2.5, "to": 9}}, "expected an integer"),
        ({"samples": 2, "chi": [0.1, CHI]}, "neither zipped nor a list"),
        ({"samples": 2, "chi": CHI, "static_size": 3}, "must be even"),
        ({"chi": CHI}, "takes `samples` or `sweep tune`"),
        ({"sampels": 2}, "samples"),
    ],
)
def test_mistakes(block, words):
    assert words in refusal(grid(block))


def test_samples_elsewhere_is_sent_to_its_place():
    for source in (grid(samples=3), grid(functions={"samples": 3})):
        assert "belongs in a block of [[algorithms]]" in refusal(source)
