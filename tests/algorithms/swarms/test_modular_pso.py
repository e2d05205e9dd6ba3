"""modular-pso contains five other swarms, and every possible setting of it keeps the contract."""

import inspect
import random
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sweep
from algorithms import ALGORITHMS
from algorithms.engine.contract import Subject, each_finding
from algorithms.settings import with_defaults
from algorithms.swarms.modular_pso import optimizer
from algorithms.swarms.papers import CHI
from functions import FUNCTIONS
from tests.support.grids import grid, refusal

MODULAR = ALGORITHMS["modular-pso"]
SCHEDULED = {"inertia": "scheduled", "w": 0.9, "c1": 1.49445}
LIMITED = {"velocity_limit": 0.2, "bound_handling": "skip"}
THIRDS = dict.fromkeys(["c1", "c2", "c3"], CHI * (4.1 / 3))
SETTINGS = {
    "s-pso": {},
    "ds-pso": {"second_neighbourhood": "dynamic", **THIRDS},
    "dms-pso": {"neighbourhood": "groups", "w_end": 0.2, "c2": 1.49445, "replace_ties": True}
    | SCHEDULED
    | LIMITED,
    "fips": {"swarm_size": 20, "influence": "fully-informed"}
    | {"w": 0.7298, "c1": 0.0, "c2": 0.7298 * 4.1},
    "clpso": {"swarm_size": 40, "neighbourhood": "none", "influence": "comprehensive"}
    | SCHEDULED
    | LIMITED,
}


@pytest.mark.parametrize("dimensions", [3, 10, 30])
@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_is_bitwise_another_swarm(name, dimensions):
    function = FUNCTIONS["rastrigin"]
    placed = function.complete({"dimensions": dimensions, "shift_fraction": 0.1})
    problem, budget = function.build(placed, b"instance", b""), {"max_evaluations": 6000}
    theirs = ALGORITHMS[name].run(problem, ALGORITHMS[name].complete(budget), b"seed")
    ours = MODULAR.run(problem, MODULAR.complete(SETTINGS[name] | budget), b"seed")
    assert np.array_equal(ours.best_position, theirs.best_position)
    assert np.array_equal(ours.curve_values, theirs.curve_values)


def test_designed_pso_is_the_block_that_its_page_ablates():
    study = Path(__file__).parents[3] / "examples" / "studies" / "designed_pso" / "ablation.toml"
    (block,) = tomllib.loads(study.read_text(encoding="utf-8"))["algorithms"]
    limits = {key: block[key] for key in ("max_evaluations", "stop_error")}
    setting = {key: value for key, value in block.items() if key in MODULAR.defaults}
    assert ALGORITHMS["designed-pso"].complete(limits) == MODULAR.complete(setting)


def random_setting(rng):
    """Every choice at random, and each number at its default, an end of its range or between."""
    setting = {"swarm_size": rng.choice([2, 3, 5, 12, 40]), "bound_handling": "auto"}
    for each in MODULAR.parameters:
        if each.name in (*setting, "iterations", "max_evaluations") or each.optional:
            continue
        if each.choices or each.kind is bool:
            setting[each.name] = rng.choice(each.choices or [False, True])
        elif each.default is not None and each.name != "velocity_limit":
            low, high = max(each.minimum, -1), min(each.maximum, 3 if each.kind is float else 12)
            values = [each.default, low, high, rng.uniform(low, high)]
            setting[each.name] = each.kind(rng.choice(values))
    setting["bound_handling"] = rng.choice(["clamp", "reflect", "midpoint", "random", "rebound"])
    setting["velocity_rule"] = rng.choice(["fraction", "absolute", "none"])
    return setting


@pytest.mark.parametrize("count", [15, pytest.param(500, marks=pytest.mark.slow)])
def test_random_settings_keep_the_contract_or_are_refused_with_the_reason(count):
    rng, kept, refused = random.Random(count), 0, 0
    while kept < count:
        setting = random_setting(rng)
        if violations := MODULAR.violations(MODULAR.complete(setting)):
            applying = setting.keys() - MODULAR.inapplicable(setting)
            block = {"name": "modular-pso", **{key: setting[key] for key in applying}}
            assert violations[0].message in " ".join(refusal(grid(block)).split())
            refused += 1
            continue
        preset = replace(MODULAR, parameters=with_defaults(MODULAR.parameters, **setting))
        assert [each for each in each_finding(Subject(preset)) if not each.passed] == [], setting
        kept += 1
    assert refused


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ({"neighbourhood": "none"}, "no particle would learn from another"),
        ({"neighbourhood": "none", "influence": "fully-informed"}, "needs a neighbourhood"),
        ({"size_schedule": "shrinking", "final_size": 31}, "cannot end with more"),
        ({"inertia": "adaptive", "w": 1.2}, "between 0 and 1"),
        ({"neighbourhood": "groups", "group_size": 31}, "group_size"),
    ],
)
def test_impossible_settings_are_refused(setting, reason):
    assert reason in refusal(grid({"name": "modular-pso", **setting}))


def test_a_part_that_is_off_limits_nothing():
    outcome = sweep.minimize(
        lambda x: x @ x, [(-1, 1)], algorithm="modular-pso", swarm_size=2, neighbourhood="elite",
        max_evaluations=50,
    )  # fmt: skip
    assert outcome.nfev == 50


def edited_copy(folder, *edits):
    """The file as its docstring says to copy it."""
    source = Path(inspect.getfile(optimizer)).read_text(encoding="utf-8")
    imports = "from algorithms.steps import public as steps", "from sweep import steps, variant_of"
    marked = "def modular_pso(", '@variant_of("modular-pso")\ndef modular_pso('
    for old, new in (imports, marked, *edits):
        assert source.count(old) == 1
        source = source.replace(old, new)
    (folder / "mine.py").write_text(source, encoding="utf-8")
    return f"{folder / 'mine.py'}:modular_pso"


@pytest.mark.slow
def test_a_user_swaps_a_part_in_a_copy(tmp_path):
    edit = "jump = steps.cauchy(swarm) if heavy_tails else steps.normal(swarm)", "jump = 1.0"
    name = edited_copy(tmp_path, edit)
    for perturbation, same in ("none", True), ("cauchy", False):
        given = {
            "perturbation": perturbation,
            "move": "per-term",
            "max_evaluations": 900,
            "seed": 1,
        }
        found = [
            sweep.minimize(lambda x: x @ x, [(-1, 2)] * 4, algorithm=method, **given).fun
            for method in ("modular-pso", name)
        ]
        assert (found[0] == found[1]) == same
