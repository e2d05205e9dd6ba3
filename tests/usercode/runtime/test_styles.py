"""Objectives as people write them. Each place runs them all in one launch."""

import json
import subprocess
import sys

import numpy as np
import pytest

import sweep
from tests.support.styles import ON_RAY, launched

FILES = {
    "surrogate.py": """
        class Model:
            def predict(self, x): return self.level
        """,
    "pickled.py": """
        import pickle
        from pathlib import Path

        MODEL = pickle.loads(Path(__file__).with_name("model.pkl").read_bytes())
        def f(x): return MODEL.predict(x)
        """,
    "late.py": """
        import pickle
        def f(x):
            with open("model.pkl", "rb") as file:
                return pickle.load(file).predict(x)
        """,
    "functions.py": """
        from __future__ import annotations
        import dataclasses, inspect, multiprocessing, pickle, typing
        import joblib
        import algorithms.settings

        Level = float

        @dataclasses.dataclass
        class Problem:
            level: Level
            made: typing.ClassVar[int] = 0

        def named(x):
            assert __name__ == "functions" and len(dataclasses.fields(Problem)) == 1
            assert "made: typing" in inspect.getsource(Problem)
            assert typing.get_type_hints(Problem)["level"] is float
            return pickle.loads(pickle.dumps(Problem(algorithms.settings.LEVEL))).level

        def part(k): return k * algorithms.settings.LEVEL

        def pools(x, pool):
            if pool == "joblib":
                return sum(joblib.Parallel(n_jobs=2)(joblib.delayed(part)(k) for k in (1, 2)))
            with multiprocessing.get_context(pool).Pool(1) as processes:
                return sum(processes.map(part, (1, 2)))
        """,
    "algorithms/settings.py": "LEVEL = 5.0",
    "odd/random.py": "def f(x): return 3",
    "returns.py": """
        import decimal, fractions
        import numba, numpy as np

        class Quantity:
            def __float__(self): return 2.0

        def f(x, kind):
            return {
                "array": np.array([2.0]), "matrix": np.array([[2]]), "list": [2.0],
                "float32": np.float32(2), "object": Quantity(), "decimal": decimal.Decimal(2),
                "fraction": fractions.Fraction(2),
            }[kind]

        @numba.njit
        def compiled(x): return np.array([2.0])

        def swarm(x, how):
            return np.sum(x**2, axis=1) if how == "axis" else x[:, 0]

        def broken(x): return np.sum(x, axis=5)
        """,
    "shapes.py": """
        import numpy as np

        def layers(x, sizes=(4,)): return sum(sizes + ())
        def tables(x, options, weights: np.ndarray):
            options["b"].append(0)
            return options["a"] + (weights * 2).sum()
        """,
    "noise.py": """
        import random
        import numba, numpy as np

        np.random.seed(0)
        random.seed(0)
        FIRST = np.random.rand()
        OWN = np.random.default_rng(0)

        @numba.njit
        def compiled(x): return np.random.normal() + random.random()

        def f(x, source):
            if source == "late":
                import seeds_again
            draw = {"random": random.random, "own": OWN.normal}.get(source, np.random.normal)
            return FIRST if source == "import" else draw()

        def handed(x, rng): return rng.normal()
        def given(x, rng): return rng
        """,
    "seeds_again.py": "import numpy as np\nnp.random.seed(1)",
    "app/main.py": """
        import importlib, sys
        from pathlib import Path

        sys.path.insert(0, str(Path(__file__).parents[1] / "lib"))
        import far_away
        PLUG = importlib.import_module("plug" + "in")
        def f(x): return far_away.LEVEL + PLUG.LEVEL
        """,
    "app/plugin.py": "LEVEL = 1",
    "lib/far_away.py": "LEVEL = 10",
    "one/model.py": "def f(x):\n    import levels\n    return levels.LEVEL",
    "one/levels.py": "LEVEL = 1",
    "two/model.py": "def f(x):\n    import levels\n    return levels.LEVEL",
    "two/levels.py": "LEVEL = 2",
    "plant/__init__.py": "from . import parts",
    "plant/parts/__init__.py": "from ..units import METRE",
    "plant/units.py": "METRE = 100",
    "plant/parts/beam.txt": "7",
    "plant/cost.py": """
        from importlib.resources import files
        from . import parts
        def f(x): return parts.METRE + int(files("plant.parts").joinpath("beam.txt").read_text())
        """,
    "solver.sh": "#!/bin/sh\necho 6",
    "external.py": """
        import subprocess
        def f(x): return float(subprocess.check_output(["./solver.sh", *map(str, x)]))
        """,
}
NOISE = ["numpy", "random", "own", "late"]
KINDS = ["array", "matrix", "list", "float32", "object", "decimal", "fraction"]
BLOCKS = [
    {"name": ["pickled.py:f", "late.py:f"], "files": "model.pkl"},
    {"name": "functions.py:pools", "pool": ["joblib", "spawn", "fork"]},
    {"name": ["functions.py:named", "odd/random.py:f", "returns.py:compiled", "returns.py:broken"]},
    {"name": "returns.py:f", "kind": KINDS},
    {"name": "returns.py:swarm", "how": ["axis", "index"]},
    {"name": "shapes.py:layers", "sizes": [[8], [8, 8]]},
    {"name": "shapes.py:tables", "options": [{"a": 1, "b": []}], "weights": [[1, 2], [4]]},
    {"name": "noise.py:f", "source": [*NOISE, "import"], "upper": [[1, 1], [2, 2]]},
    {"name": ["noise.py:compiled", "noise.py:handed"], "upper": [[1, 1], [2, 2]]},
    {"name": "noise.py:given", "rng": 4},
    {"name": ["app/main.py:f", "one/model.py:f", "two/model.py:f"]},
    {"name": "plant.cost:f", "files": "plant/**/*.txt"},
    {"name": "external.py:f", "files": "solver.sh"},
]


def train(project):
    (project / "solver.sh").chmod(0o755)
    script = "import pickle, surrogate as s; m = s.Model(); m.level = 9; "
    script += "open('model.pkl', 'wb').write(pickle.dumps(m))"
    subprocess.run([sys.executable, "-B", "-S", "-c", script], check=True)


@pytest.fixture(scope="module", params=["serial", ON_RAY, "without the files"])
def outcome(request, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", sys.path[:])
        folder = tmp_path_factory.mktemp("styles")
        return launched(folder, request.param, request, FILES, BLOCKS, setup=train)


def test_a_pickled_model_finds_its_class_on_import_or_later(outcome):
    assert outcome.values("pickled.py:f") == outcome.values("late.py:f") == {9}


def test_process_pools_run_functions_of_the_objectives_own_file(outcome):
    assert outcome["functions.py:pools"].best_value.tolist() == [15] * 3


def test_modules_keep_their_names_even_those_that_are_ours_or_pythons(outcome):
    assert outcome.values("functions.py:named") == {5}
    assert outcome.values("odd/random.py:f") == {3}
    assert hasattr(sys.modules["functions"], "FUNCTIONS")
    assert not {"noise", "surrogate", "plant", "far_away"} & sys.modules.keys()


def test_any_real_number_of_size_one_is_a_value(outcome):
    assert outcome["returns.py:f"].best_value.tolist() == [2] * len(KINDS)
    assert outcome.values("returns.py:compiled") == {2}


def test_an_objective_for_a_whole_swarm_is_told_so_and_no_other(outcome):
    assert ["for a whole swarm" in c for c in outcome.causes("returns.py:swarm")] == [True] * 2
    assert outcome.causes("returns.py:broken")[0].startswith("AxisError")


def test_parameters_may_be_lists_and_tables(outcome):
    layers, tables = outcome["shapes.py:layers"], outcome["shapes.py:tables"]
    assert dict(zip(layers.sizes, layers.best_value, strict=True)) == {"[8]": 8, "[8, 8]": 16}
    assert set(tables.best_value) == {7, 9}
    assert json.loads(tables.options.iloc[0]) == {"a": 1, "b": []}


def test_each_trial_has_its_own_draws_and_the_same_in_every_run(outcome):
    drawn = outcome["noise.py:f"].query("source != 'import'")
    names = ["noise.py:compiled", "noise.py:handed"]
    values = [*drawn.best_value, *(value for name in names for value in outcome[name].best_value)]
    assert len(set(values)) == len(values) == 2 * (len(NOISE) + 2)
    for trial in [*drawn.trial_id[:4], *(outcome[name].trial_id.iloc[0] for name in names)]:
        assert sweep.replay(outcome.directory, trial, stored_code=True).matches


def test_what_an_import_draws_is_what_plain_python_draws(outcome):
    rows = outcome["noise.py:f"].query("source == 'import'")
    assert set(rows.best_value) == {np.random.RandomState(0).rand()}


def test_an_rng_that_the_grid_sets_is_a_parameter(outcome):
    assert outcome.values("noise.py:given") == {4}


def test_modules_are_found_by_a_changed_path_or_a_computed_name(outcome):
    assert outcome.values("app/main.py:f") == {11}


def test_two_folders_may_have_modules_of_one_name(outcome):
    assert (outcome.values("one/model.py:f"), outcome.values("two/model.py:f")) == ({1}, {2})


def test_a_package_has_relative_imports_and_resources(outcome):
    assert outcome.values("plant.cost:f") == {107}


def test_an_external_program_is_found_from_the_working_directory(outcome):
    assert outcome.values("external.py:f") == {6}
