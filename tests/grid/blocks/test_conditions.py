"""A parameter that does not apply is null, is no part of the id, and multiplies no trials."""

import itertools
import pickle
import random
import subprocess
import sys
import tomllib

import pandas as pd
import pytest

import sweep
from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal, trial_ids, write
from tests.support.scripted import scripting
from tests.support.sweeps import cli

MOVES = {"name": "modular-pso", "move": ["per-term", "gaussian"]}
OWN = """
    {future}
    from typing import Annotated, Literal
    from sweep import only_if

    def search(
        problem,
        rng,
        step: Literal["uniform", "normal"] = "uniform",
        sigma: Annotated[float, only_if(step="normal")] = 0.25,
        decay: Annotated[float, only_if(sigma=[0.25, 0.5])] = 1,
    ):
        problem([sigma, decay])
"""


def own(folder, source=OWN, future="", **keys):
    write(folder, {"mine.py": source.replace("{future}", future)})
    return grid({"name": f"{folder / 'mine.py'}:search", **keys}, {"dimensions": 2})


def test_an_axis_multiplies_only_the_settings_in_which_it_applies():
    found = column(grid(MOVES | {"spread": [0.1, 0.2]}), "move", "spread", "final_size")
    assert found == [("per-term", None, None), ("gaussian", 0.1, None), ("gaussian", 0.2, None)]


def test_a_value_that_does_not_apply_changes_no_id_and_earns_a_warning():
    with pytest.warns(UserWarning, match='spread has no effect.*move is "spherical" or "gaussian"'):
        ignored = trial_ids(grid({"name": "modular-pso", "spread": [0.1, 0.2]}))
    assert ignored == trial_ids(grid({"name": "modular-pso"}))


@pytest.mark.filterwarnings("ignore:.*has no effect")
def test_random_grids_have_the_settings_of_a_product_that_is_pruned_afterwards():
    axes = {
        "neighbourhood": ["static", "elite", "groups"],
        "second_neighbourhood": ["none", "static"],
        "static_topology": ["ring", "moore", "global"],
        "static_size": [2, 4],
        "elite_end": [0.1, 0.2],
        "w": [0.5, 0.6],
    }

    def pruned(values):
        point = dict(zip(axes, values, strict=True))
        kinds = point["neighbourhood"], point["second_neighbourhood"]
        if "static" not in kinds:
            point["static_topology"] = None
        if point["static_topology"] != "ring":
            point["static_size"] = None
        if "elite" not in kinds:
            point["elite_end"] = None
        return tuple(point.values())

    rng = random.Random(1)
    for _ in range(25):
        chosen = {key: rng.sample(each, rng.randint(1, len(each))) for key, each in axes.items()}
        found = column(grid({"name": "modular-pso", **chosen}), *axes)
        assert len(found) == len(set(found))
        assert set(found) == set(map(pruned, itertools.product(*chosen.values())))


def test_the_limit_counts_settings_and_not_the_product():
    many = {"from": 0, "to": 1, "count": 400}
    block = {"name": "modular-pso", "zip": ["move", "difference"]}
    block |= {"move": ["gaussian", "per-term"], "difference": ["none", "random"]}
    source = grid(block | {"spread": many, "difference_weight": many})
    assert load_grid(source).configuration_count == 800


def test_samples_are_distinct_and_leave_out_what_does_not_apply():
    found = column(grid(MOVES | {"spread": {"from": 0, "to": 1}, "samples": 20}), "move", "spread")
    assert len(set(found)) == 20
    assert [spread for move, spread in found if move == "per-term"] == [None]


@pytest.mark.parametrize("best", ["per-term", "gaussian"])
def test_a_race_prints_only_what_applies(tmp_path, best):
    def error(trial):
        return (trial.move != best) + abs((trial.spread or 0.5) - 0.5) + abs(trial.w - 0.4)

    ranges = {"spread": {"from": 0.01, "to": 1}, "w": {"from": 0, "to": 1}, "max_evaluations": 100}
    with scripting(error):
        result = sweep.tune(grid(MOVES | ranges), tmp_path, budget=200, serial=True, progress=False)
    (block,) = tomllib.loads(result.block)["algorithms"]
    assert block["move"] == best and ("spread" in block) == (best == "gaussian")
    assert block["w"] == pytest.approx(0.4, abs=0.1)
    assert "spread" not in result.verdict


@pytest.mark.parametrize("future", ["", "from __future__ import annotations"])
def test_a_users_algorithm_gets_the_default_where_its_row_has_null(tmp_path, future):
    axes = {"step": ["uniform", "normal"], "sigma": [0.5, 0.75], "decay": [2, 3]}
    source = own(tmp_path, future=future, max_evaluations=1, **axes)
    sweep.launch(source, tmp_path / "out", serial=True, progress=False)
    rows = pd.read_parquet(tmp_path / "out").fillna({"sigma": 0, "decay": 0})
    assert {(r.step, r.sigma, r.decay, *r.best_position) for r in rows.itertuples()} == {
        ("uniform", 0, 0, 0.25, 1),
        ("normal", 0.5, 2, 0.5, 2),
        ("normal", 0.5, 3, 0.5, 3),
        ("normal", 0.75, 0, 0.75, 1),
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('only_if(step="normal")', 'only_if(stpe="normal")', 'Did you mean "step"'),
        ('only_if(step="normal")', 'only_if(step="cauchy")', 'step cannot be "cauchy"'),
        ('only_if(step="normal")', "only_if(decay=1)", "go in a circle"),
        ('only_if(step="normal")', "only_if()", "only_if takes other parameters' names"),
        ('only_if(step="normal")', 'only_if(step="normal") or only_if(decay=1)', "with | and &"),
        (")] = 1,", ")] | None = 1,", "outermost annotation"),
        (")] = 1,", ")] = (1, 2),", "its default must be a number"),
    ],
)
def test_a_wrong_condition_is_refused(tmp_path, old, new, message):
    assert message in " ".join(refusal(own(tmp_path, OWN.replace(old, new))).split())


def test_a_neighbourhood_of_a_users_swarm_can_be_conditional(tmp_path):
    source = """
        from typing import Annotated
        from sweep import only_if, steps

        def search(swarm, groups: Annotated[steps.Neighbourhoods, only_if(local=True)], local=True):
            pass
    """
    axes = {"local": [False, True], "group_size": [2, 5]}
    assert column(own(tmp_path, source, **axes), *axes) == [(False, None), (True, 2), (True, 5)]


def test_a_variant_has_its_originals_defaults_conditions_and_rules(tmp_path):
    source = """
        from sweep import variant_of

        @variant_of("modular-pso")
        def search(swarm, size_schedule, final_size, w, c2=2.0, mine=7):
            pass
    """
    axes = {"size_schedule": ["constant", "shrinking"]}
    found = column(own(tmp_path, source, **axes), "final_size", "w", "c2", "mine")
    assert found == [(None, 0.7298438, 2.0, 7), (4, 0.7298438, 2.0, 7)]
    assert "cannot end with more" in refusal(own(tmp_path, source, final_size=99, **axes))


@pytest.mark.parametrize(
    "argument",
    [
        'w="auto"',
        "patience=0.25",
        "patience=1e999",
        "inertia=0.7",
        "crossover_rate=7",
        'move="levy"',
    ],
)
def test_a_variants_default_must_suit_the_original(tmp_path, argument):
    source = f'import sweep\n@sweep.variant_of("modular-pso")\ndef search(swarm, {argument}): pass'
    assert "is a parameter of modular-pso, and must be" in refusal(own(tmp_path, source))


def test_a_variants_new_choice_gets_the_parameters_of_its_part(tmp_path):
    source = """
        import sweep, typing
        @sweep.variant_of("modular-pso")
        def search(
            swarm, perturbation: typing.Literal["none", "levy"], perturbation_prob, w=(1, 2)
        ): pass
    """
    axes = {"perturbation": ["none", "levy"], "perturbation_prob": [0.1, 0.2]}
    found = column(own(tmp_path, source, **axes), *axes, "w")
    assert found == [("none", None, None), ("levy", 0.1, None), ("levy", 0.2, None)]


def test_a_condition_that_cannot_be_evaluated_earns_a_warning(tmp_path):
    source = OWN.replace('only_if(step="normal")', "LOCAL")
    with pytest.warns(UserWarning, match="annotation of sigma failed.*LOCAL"):
        load_grid(own(tmp_path, source, "from __future__ import annotations"))


def test_branches_with_the_same_values_under_other_names_both_run(tmp_path):
    source = """
        from sweep import only_if
        def search(problem, rng, m=True, a: only_if(m=True) = False, z: only_if(m=False) = False,
                   p: only_if(a=True) = 1, q: only_if(z=True) = 1): pass
    """
    assert len(column(own(tmp_path, source, **{key: [False, True] for key in "amz"}), "m")) == 4


def test_check_passes_over_a_value_that_does_not_apply(tmp_path):
    source = OWN.replace("problem([sigma, decay])", "problem(problem.lower + sigma * rng.random())")
    name = own(tmp_path, source)["algorithms"][0]["name"]
    assert all(finding.passed for finding in sweep.check(name, sigma=0.3))


SCRIPT = """
from __future__ import annotations
from typing import Annotated
from sweep import only_if
WHEN = only_if(step={})
def search(problem, rng, step="a", sigma: Annotated[float, WHEN] = 1.0): problem([sigma, sigma])
"""


def test_a_scripts_condition_travels_with_its_function_and_is_part_of_its_revision():
    def configuration(value):
        scope = {"__name__": "__main__"}
        exec(SCRIPT.format(repr(value)), scope)
        return next(load_grid(grid({"name": scope["search"]}, {"dimensions": 2})).configurations())

    first = configuration("b")
    assert first.revision == configuration("b").revision != configuration("c").revision
    worker = (
        "import pickle, sys; from sweep.run.trial import run_trial; from sweep.grid.model import "
        "Record; print(run_trial(pickle.load(sys.stdin.buffer), 0, Record()).best_value)"
    )
    printed = subprocess.check_output([sys.executable, "-c", worker], input=pickle.dumps(first))
    assert float(printed) == 2.0


def test_list_states_each_condition(capsys):
    text = " ".join(cli(capsys, "list", "modular-pso")[1].split())
    assert 'It applies only if size_schedule is "shrinking".' in text
