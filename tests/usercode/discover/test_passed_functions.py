"""Functions passed from Python that lead into the user's modules, serially and on Ray."""

import functools
import importlib
import platform
import random
import sys

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal, write
from tests.support.styles import BOX, ON_RAY, options_for

MODEL = """
import functools
import helper

def loss(x, c=1): return helper.LEVEL + c
class Model:
    calls = 0
    def loss(self, x): return loss(x)
    def __call__(self, x):
        self.calls += 1
        return loss(x)
def closure(c): return lambda x: loss(x, c)
def doubled(f): return functools.wraps(f)(lambda x: 2 * f(x))
"""


def imports_it_late(_):
    def f(x):
        from lab_model import loss

        return loss(x)

    return f


WAYS = {
    "partial": lambda model: functools.partial(model.loss, c=0),
    "lambda": lambda model: lambda x: model.loss(x),
    "method": lambda model: model.Model().loss,
    "object": lambda model: model.Model(),
    "closure": lambda model: model.closure(2),
    "decorator": lambda model: model.doubled(lambda x: 1),
    "import": imports_it_late,
}


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    write(tmp_path, {"lab_model.py": MODEL, "helper.py": "LEVEL = 10"})
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield importlib.import_module("lab_model")
    del sys.modules["lab_model"], sys.modules["helper"]


@pytest.fixture(params=["serial", ON_RAY])
def options(request):
    return options_for(request.param, request)


def of(*blocks, trials=1):
    return grid({"max_evaluations": 1}, [BOX | block for block in blocks], trials=trials)


def revision(function):
    return column(of({"name": function}), "revision")


@pytest.mark.parametrize("way", WAYS)
def test_the_revision_covers_the_modules_that_a_function_leads_to(tmp_path, model, way):
    function = WAYS[way](model)
    before = revision(function)
    assert revision(function) == before
    write(tmp_path, {"helper.py": "LEVEL = 20"})
    assert revision(function) != before


def test_an_edit_behind_a_partial_stops_the_launch_and_a_rerun_takes_it(
    tmp_path, model, options, capsys
):
    block = {"name": functools.partial(model.loss, c=0)}
    sweep.launch(of(block), "out", **options)
    write(tmp_path, {"lab_model.py": MODEL.replace("+ c", "+ c + 5")})
    with pytest.raises(sweep.InputError, match=r"(?s)code has changed.*differs: lab_model\.py\n"):
        sweep.launch(of(block, trials=2), "out", **options)
    sweep.launch(of(block, trials=2), "out", on_change="rerun", **options)
    assert pd.read_parquet("out").best_value.tolist() == [15, 15]
    assert "lab_model.loss differs from what its file gives" in capsys.readouterr().err


def test_state_that_a_serial_run_changes_is_named(model, options):
    class Counter:
        def __init__(self):
            self.calls = 0

        def __call__(self, x):
            self.calls += 1
            return 1.0

    for counter in (Counter(), model.Model()):
        name = type(counter).__name__
        sweep.launch(of({"name": counter}), name, **options)
        assert counter.calls == options["serial"]
        if options["serial"]:
            with pytest.raises(sweep.InputError, match=rf"differs: {name}\.calls\n"):
                sweep.launch(of({"name": counter}, trials=2), name, **options)
        else:
            assert sweep.launch(of({"name": counter}, trials=2), name, **options).done == 2


def test_labels_tell_partials_and_lambdas_apart_in_any_order(model, options):
    blocks = [{"name": functools.partial(model.loss, c=c), "label": f"c{c}"} for c in (1, 2)]
    blocks += [{"name": [lambda x: 3, lambda x: 4], "label": ["a", "b"], "zip": ["name", "label"]}]
    sweep.launch(of(*blocks), "out", **options)
    sweep.launch(of(*blocks[::-1]), "out", **options)
    rows = pd.read_parquet("out").sort_values("best_value")
    assert rows.function_label.tolist() == ["a", "b", "c1", "c2"]
    assert rows.best_value.tolist() == [3, 4, 11, 12]
    assert "its own label" in refusal(of(*({"name": block["name"]} for block in blocks[:2])))


def test_algorithms_are_seeded_too_and_the_callers_generators_are_left_alone(options):
    from numpy.random import uniform

    own = np.random.default_rng(0)

    def guess(problem, rng):
        problem([uniform(), random.random()])

    source = grid({"name": guess}, {"name": lambda x: own.random(), **BOX}, trials=3)
    importlib.import_module("rich.style")  # It draws a number when it is first imported.
    np.random.seed(1)
    random.seed(1)
    sweep.launch(source, "out", **options)
    assert (uniform(), random.random()) == (
        np.random.RandomState(1).rand(),
        random.Random(1).random(),
    )
    assert own.random() == np.random.default_rng(0).random()
    rows = pd.read_parquet("out")
    assert len({*np.concatenate(rows.best_position), *rows.best_value}) == 9
    assert all(sweep.replay("out", trial, stored_code=True).matches for trial in rows.trial_id)


@pytest.mark.skipif(platform.machine() == "aarch64", reason="minionpy has no wheel there")
def test_a_finished_trial_counts_however_a_library_reports_the_stop(options):
    def l_shade(problem, rng):
        import minionpy

        box = list(zip(problem.lower, problem.upper, strict=True))
        minionpy.LSHADE(problem.batch, box, maxevals=10_000, seed=1).optimize()

    def faulty(problem, rng):
        problem(problem.lower)
        raise RuntimeError("before the budget was spent")

    source = grid({"name": [l_shade, faulty], "max_evaluations": 100}, {"shift": "10"})
    assert sweep.launch(source, "out", **options).failed == 1
    assert pd.read_parquet("out")[["evaluations", "shift"]].to_numpy().tolist() == [[100, 10]]


def test_what_the_revision_cannot_cover_is_said(tmp_path, model, capsys):
    source = """
        import importlib
        def f(x, which="helper"):
            open("log.txt", "a").close()
            return importlib.import_module(which).LEVEL + len(open("table.csv").read())
        """
    write(tmp_path, {"loose.py": source, "table.csv": "1", "log.txt": ""})
    with pytest.warns(UserWarning, match=r"imported .*helper\.py"):
        sweep.launch(of({"name": "loose.py:f"}), "out", serial=True)
    assert "seems to use table.csv. What" in capsys.readouterr().err
    assert pd.read_parquet("out").best_value.tolist() == [11]
    (code,) = load_grid(of({"name": "loose.py:f", "files": ["table.csv", "helper.py"]})).codes
    assert not code.caveats


def test_data_that_is_edited_during_a_launch_does_not_reach_it(tmp_path):
    source = f"""
        from pathlib import Path
        def f(x):
            Path({str(tmp_path / "level.txt")!r}).write_text("22")
            return int(Path(__file__).with_name("level.txt").read_text())
        """
    write(tmp_path, {"reader.py": source, "level.txt": "1"})
    sweep.launch(of({"name": "reader.py:f", "files": "level.txt"}, trials=2), "out", serial=True)
    assert pd.read_parquet("out").best_value.tolist() == [1, 1]
