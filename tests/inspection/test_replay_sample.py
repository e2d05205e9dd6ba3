"""`replay --sample`, and the versions of libraries that explain a difference."""

import json
from importlib.metadata import version

import pytest

import sweep
from sweep.store import Results
from tests.support.sweeps import cli, own_objective, tiny_grid


def test_a_sample_is_drawn_anew_from_all_grids_without_repeats(tmp_path):
    sweep.launch(tiny_grid(trials=20), tmp_path, serial=True)
    sweep.launch(tiny_grid(name="pso-w"), tmp_path, serial=True)
    first, second, whole = (sweep.replay(tmp_path, sample=size) for size in (20, 20, 99))
    assert len({each.trial_id for each in first}) == 20
    assert first != second
    assert {each.trial_id for each in whole if each.matches} == {*sweep.load(tmp_path).trial_id}


def test_trials_that_differ_are_counted_and_changed_libraries_are_named(tmp_path, capsys):
    out = tmp_path / "out"
    grid = own_objective(tmp_path, "import yaml; return a * time.time_ns() % 999983", a=[0, 1])
    sweep.launch(grid, out, serial=True)
    assert Results(out).launches()[0]["versions"]["PyYAML"] == version("PyYAML")
    (record,) = (out / "_launches").iterdir()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"versions": {"PyYAML": "0.1"}}))
    code, output, _ = cli(capsys, "replay", out, "--sample", 4)
    assert code == 1
    assert output.splitlines()[-2:] == [
        "Bitwise identical: 2 of 4 trials.",
        f"Libraries have changed: PyYAML is {version('PyYAML')} and was 0.1.",
    ]


@pytest.mark.parametrize("arguments", [[], ["ab", "--sample", 1], ["--sample", 0]])
def test_it_takes_an_id_or_a_size(tmp_path, capsys, arguments):
    code, _, error = cli(capsys, "replay", tmp_path, *arguments)
    assert (code, "--sample" in error) == (2, True)
