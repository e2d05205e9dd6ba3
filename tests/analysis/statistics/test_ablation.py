"""`ablate = true`: which settings run, and what the table and the report say of each part."""

import json

import numpy as np
import pytest
from scipy.stats import wilcoxon

import sweep
from tests.support.grids import column, grid, refusal, write
from tests.support.scripted import scripted

BLOCK = {"name": "s-pso", "label": "mine", "chi": 0.6, "phi1": 1.0, "phi2": 3.0, "ablate": True}
NOISE = np.random.default_rng(1).normal(size=(2, 2, 2, 20))


def error(trial):
    """The changed chi helps, the changed phi1 hurts, and phi2 only changes the noise."""
    changed = [int(getattr(trial, key) == BLOCK[key]) for key in ("chi", "phi1", "phi2")]
    return 50 - 6 * changed[0] + 4 * changed[1] + NOISE[(*changed, trial.trial)]


def launched(out, error=error, functions="sphere", **block):
    source = {"trials": 20, "algorithms": BLOCK | block, "functions": {"name": functions}}
    return scripted(out, source, error)


def verdicts(source, **options):
    return sweep.table(source, **options).ablation.set_index("parameter")["verdict"].to_dict()


def test_each_changed_parameter_is_put_back_in_turn():
    assert column(grid(BLOCK | {"swarm_size": 30}), "label", "chi", "phi1", "phi2") == [
        ("mine", 0.6, 1.0, 3.0),
        ("mine with chi=0.7298438", 0.7298438, 1.0, 3.0),
        ("mine with phi1=2.05", 0.6, 2.05, 3.0),
        ("mine with phi2=2.05", 0.6, 1.0, 2.05),
    ]


def test_budgets_stay_and_the_grids_defaults_are_the_baseline():
    block = {"chi": 0.6, "max_evaluations": 500, "stop_error": 0.1, "ablate": True}
    source = grid(block, defaults={"chi": 0.7, "swarm_size": 9})
    found = column(source, "chi", "swarm_size", "max_evaluations", "stop_error")
    assert found == [(0.6, 9, 500, 0.1), (0.7, 9, 500, 0.1)]


def test_a_part_takes_its_own_parameters_with_it():
    block = {"name": "modular-pso", "move": "gaussian", "spread": 0.5, "ablate": True}
    assert set(column(grid(block), "move", "spread")) == {
        ("gaussian", 0.5),
        ("gaussian", 1.0),
        ("per-coordinate", None),
    }


def test_an_impossible_reduction_is_left_out_with_its_reason():
    block = {"name": "modular-pso", "neighbourhood": "none", "difference": "random", "ablate": True}
    with pytest.warns(UserWarning, match="leaves out .*difference=none: no particle would learn"):
        assert column(grid(block), "neighbourhood") == ["none", "static"]


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"ablate": True}, "nothing to ablate"),
        ({"ablate": "perhaps", "chi": 0.5}, "true or false"),
        ({"ablate": True, "chi": {"from": 0, "to": 1}, "samples": 4}, "Tune first"),
        ({"ablate": True, "chi": {"from": 0, "to": 1, "count": 101}}, "at most 100 settings"),
    ],
)
def test_refusals(block, message):
    assert message in refusal(grid(block))


def test_a_users_argument_called_ablate_keeps_its_meaning(tmp_path):
    write(tmp_path, {"mine.py": "def search(problem, rng, ablate=False, step=1): pass"})
    block = {"name": f"{tmp_path / 'mine.py'}:search", "ablate": True, "step": 2}
    assert column(grid(block), "ablate", "step") == [(True, 2)]


def test_the_verdicts_are_the_scripted_ones_and_p_is_scipys(tmp_path):
    table = sweep.table(launched(tmp_path)).ablation.set_index("parameter")
    assert table["verdict"].to_dict() == {
        "chi": "helps",
        "phi2": "no clear effect",
        "phi1": "hurts",
    }
    assert table.loc["chi", ["value", "default", "helps"]].tolist() == ["0.6", "0.7298438", 1]
    expected = wilcoxon(NOISE[1, 1, 0], NOISE[1, 1, 1]).pvalue
    assert table.loc["phi2", "p_adjusted"] == pytest.approx(expected)


def test_a_part_without_which_trials_fail_helps(tmp_path):
    def failing(trial):
        return error(trial) / (trial.phi1 == 1.0 or trial.trial < 2 or [][0])

    assert verdicts(launched(tmp_path, failing))["phi1"] == "helps"


@pytest.mark.parametrize("maximize", [False, True])
def test_a_real_ablation_of_a_users_algorithm_knows_the_direction(tmp_path, maximize):
    code = """
        def f(x): return x[0]
        def search(problem, rng, up=False, idle=0): problem([rng.random() + 2 * up])
    """
    write(tmp_path, {"mine.py": code})
    function = {"name": f"{tmp_path}/mine.py:f", "dimensions": 1, "lower": 0, "upper": 3}
    block = {"name": f"{tmp_path}/mine.py:search", "up": True, "ablate": True, "max_evaluations": 1}
    source = grid(block, function | {"maximize": maximize}, trials=12)
    sweep.launch(source, tmp_path / "out", serial=True, progress=False)
    assert verdicts(tmp_path / "out") == {"up": "helps" if maximize else "hurts"}


def test_exclusions_hold_for_the_reduced_settings():
    block = BLOCK | {"exclude": [{"phi1": 2.05}]}
    top = [{"label": "mine", "function": "sphere"}]
    found = column(grid(block, {"name": ["sphere", "ackley"]}, exclude=top), "function", "phi1")
    assert found == [("ackley", 1.0)] * 3


def own_ablation(folder, out, arguments, step, **options):
    code = f"from sweep import only_if\ndef search(problem, rng, up=False{arguments}):\n"
    write(folder, {"mine.py": f"{code}    problem([3 + rng.random() + {step} * up])"})
    block = {"name": f"{folder}/mine.py:search", "up": True, "ablate": options.pop("ablate", True)}
    source = grid(block, {"dimensions": 1}, trials=12)
    sweep.launch(source, folder / out, serial=True, progress=False, **options)
    return folder / out


def test_directories_with_different_code_have_an_ablation_each(tmp_path):
    both = [own_ablation(tmp_path, "a", "", -2), own_ablation(tmp_path, "b", "", +2.0)]
    assert sweep.table(both).ablation["verdict"].tolist() == ["helps", "hurts"]


def test_rows_that_are_kept_across_an_edit_belong_to_the_ablation(tmp_path):
    own_ablation(tmp_path, "out", ", a=1", -2, ablate=False)
    out = own_ablation(tmp_path, "out", ", a: only_if(up=False)=1, b=2", -2, on_change="keep")
    assert verdicts(out) == {"up": "helps"}


def test_a_part_that_buys_evaluations_earns_a_warning(tmp_path):
    shared = {"iterations": 2, "swarm_size": 120}
    blocks = [{"name": "s-pso", "ablate": True, **shared}, {"name": "d-pso", **shared}]
    sweep.launch(grid(blocks, trials=6), tmp_path, serial=True, progress=False)
    found = sweep.table(tmp_path, by="algorithm").warnings
    assert any(text.startswith("In the ablation") and "evaluations" in text for text in found)


def test_the_default_of_the_latest_launch_counts(tmp_path):
    for chi in 0.9, 0.2, 0.9:
        source = {"trials": 3, "algorithms": BLOCK, "defaults": {"chi": chi, "max_evaluations": 9}}
        scripted(tmp_path, source, error)
    assert sweep.table(tmp_path).ablation.set_index("parameter").loc["chi", "default"] == "0.9"


def test_opposite_effects_are_not_called_none(tmp_path):
    def opposite(trial):
        gain = (trial.chi == 0.6) * (1 + trial.trial)
        return 50 + (gain if trial.function == "sphere" else -gain)

    assert verdicts(launched(tmp_path, opposite, ["sphere", "ackley"]))["chi"] == "depends"


def test_every_format_and_the_report_have_it(tmp_path):
    out = launched(tmp_path / "out", functions=["sphere", "ackley"], label="a_b & <c>")
    table = sweep.table(out)
    assert "no clear effect" in table.render("text") and "| helps" in table.render("markdown")
    assert r"What each part of a\_b \& " in table.render("latex")
    assert json.loads(table.render("json"))["ablation"][0]["helps"] == 2
    page = sweep.report(out, tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Of the parts of a_b &amp; &lt;c&gt;, these help: chi; these hurt: phi1" in page


def test_a_filter_leaves_the_parts_that_it_keeps(tmp_path):
    assert verdicts(launched(tmp_path), where="phi2=3") == {"chi": "helps", "phi1": "hurts"}
    assert sweep.table(tmp_path, where="phi1=2.05").ablation.empty
