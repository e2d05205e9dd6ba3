import os
import pickle
import re
import shutil
import subprocess
import sys
import unicodedata

import pytest

import sweep
from sweep.grid import load_grid, restore_grid
from sweep.usercode import find_code
from sweep.usercode.sources import bundle
from tests.support.grids import column, grid, refusal, write

BOX = {"lower": -1, "upper": 1, "dimensions": 2}
PROJECT = {
    "model.py": """
        import json
        import helpers.deep
        from functions import BASE
        from pathlib import Path

        def f(x):
            from lazy import LATE
            table = json.loads(Path(__file__).with_name("table.json").read_text())
            return BASE + helpers.deep.VALUE + LATE + table
        """,
    "functions.py": "BASE = 1",
    "lazy.py": "LATE = 20",
    "helpers/__init__.py": "",
    "helpers/deep.py": "from .deeper import VALUE",
    "helpers/deeper.py": "VALUE = 300",
    "table.json": "4000",
    "unrelated.py": "raise SystemExit",
}
MODEL = grid(functions={"name": "model.py:f", "files": "*.json", **BOX})


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    folder = tmp_path / "mon modèle"
    write(folder, PROJECT)
    monkeypatch.chdir(folder)
    return folder


def code_of(source):
    return next(load_grid(source).configurations()).function_setting.code


def test_the_bundle_holds_what_the_code_imports_and_nothing_else(project):
    assert set(load_grid(MODEL).files) == {project / n for n in PROJECT if n != "unrelated.py"}
    assert code_of(MODEL).load()(None) == 4321
    assert hasattr(sys.modules["functions"], "FUNCTIONS")
    assert not list(project.rglob("__pycache__"))


def test_a_pickled_copy_runs_where_the_files_do_not_exist(project, tmp_path):
    carried = pickle.dumps(code_of(MODEL))
    os.chdir(tmp_path)
    shutil.rmtree(project)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).load()(None))"
    assert subprocess.check_output([sys.executable, "-c", script], input=carried) == b"4321\n"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("helpers/deeper.py", "VALUE = 900", 4921), ("table.json", "5000", 5321)],
)
def test_an_edit_changes_the_revision_but_not_the_id(project, name, text, value):
    loaded = load_grid(MODEL)
    write(project, {name: text})
    (before,), (after,) = loaded.configurations(), restore_grid(loaded.saved).configurations()
    assert before.config_id == after.config_id
    assert before.revision != after.revision
    assert after.function_setting.code.load()(None) == value


def test_an_edit_does_not_reach_a_sweep_that_has_begun(project):
    code = code_of(MODEL)
    write(project, {"lazy.py": "LATE = 90"})
    assert code.load()(None) == 4321


def test_the_revision_ignores_the_folder_line_endings_and_other_files(project, tmp_path):
    loaded, model = load_grid(MODEL), project / "model.py"
    model.write_bytes(model.read_bytes().replace(b"\n", b"\r\n"))
    write(project, {"unrelated.py": "x = 1"})
    os.chdir(project.rename(tmp_path / "moved"))
    assert list(restore_grid(loaded.saved).configurations()) == list(loaded.configurations())


def test_names_are_relative_to_the_grid_file_however_they_are_spelt(project, tmp_path):
    on_disk = unicodedata.normalize("NFD", "sous dossier/été-v1.2.py")
    names = ["./sous dossier/été-v1.2.py:f", r"sous dossier\été-v1.2.py:f", f"{on_disk} : f"]
    write(project, {on_disk: "def f(x): return 0"})
    text = f"algorithms.name = 's-pso'\n[functions]\nname = {names!r}\nlower = [0]\nupper = [1]"
    write(project, {"grid.toml": text.replace("\\\\", "\\")})
    os.chdir(tmp_path)
    assert column(project / "grid.toml", "function") == ["sous dossier/été-v1.2.py:f"]


def test_a_module_is_bundled_unless_it_is_installed(project, tmp_path, monkeypatch):
    package = {"lab/__init__.py": "", "lab/a.py": "from lab.b import f", "lab/b.py": "f = abs"}
    write(tmp_path / "checkout", package)
    monkeypatch.syspath_prepend(tmp_path / "checkout")
    assert set(find_code("lab.a:f", project).paths) == {tmp_path / "checkout" / n for n in package}
    assert find_code("../checkout/lab/a.py:f", project).load() is abs
    assert project / "model.py" in find_code("model:f", project).paths
    installed = find_code("scipy.optimize:rosen", project)
    assert installed.bundle is None
    assert installed.load()([1.0, 1.0]) == 0


def test_a_package_that_a_worker_has_installed_keeps_its_own_data(project, tmp_path, monkeypatch):
    source = "import pkgutil\nLEVEL = int(pkgutil.get_data(__name__, 'level.txt'))"
    write(tmp_path / "checkout", {"lab/__init__.py": source, "lab/level.txt": "7"})
    write(project, {"user.py": "import lab\ndef f(x): return lab.LEVEL"})
    monkeypatch.syspath_prepend(tmp_path / "checkout")
    code = find_code("user.py:f", project)
    assert tmp_path / "checkout/lab/__init__.py" in code.paths
    installed = (tmp_path / "checkout").rename(tmp_path / "on the worker")
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).load()(None))"
    script = f"import sys; sys.path.append({str(installed)!r}); {script}"
    output = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(code))
    assert output == b"7\n"


def test_minimize_runs_a_files_algorithm_under_its_name_and_with_a_list(project):
    source = """
        import pickle
        def first(problem, rng, point=(0, 0)):
            assert pickle.loads(pickle.dumps(first)) is first and type(point) is tuple
            problem(point)
        """
    write(project, {"mine.py": source})
    assert sweep.minimize(sum, [(0, 9)] * 2, "mine.py:first", point=[3, 4]).fun == 7


def test_numbas_cache_of_the_users_own_runs_is_left_alone(project):
    write(project, {"fast.py": "import numba\n@numba.njit(cache=True)\ndef f(x): return 2 * x"})
    assert find_code("fast.py:f", project).load()(2) == 4
    assert not list(project.rglob("*.nbi"))


def test_what_an_import_prints_stays_off_standard_output(project, capsys):
    write(project, {"loud.py": "print('hello')\nf = abs"})
    find_code("loud.py:f", project)
    assert capsys.readouterr() == ("", "hello\n")


@pytest.mark.parametrize(
    ("block", "source", "message"),
    [
        ({"name": "modle.py:f"}, "", 'Did you mean "model.py"?'),
        ({"name": "no.such.module:f"}, "", 'there is no module "no.such.module"'),
        ({"name": "helpers.absent:f"}, "", 'there is no module "helpers.absent"'),
        ({"name": "scipy.absent:f"}, "", "No module named 'scipy.absent'"),
        ({"name": "bad.py:"}, "", "names no function"),
        ({"name": "dir/bad:f"}, "", "neither a .py file nor a module"),
        ({"name": "models\fit.py:f"}, "", "Use forward slashes"),
        ({"name": "bad.py:los"}, "def loss(x): ...", 'defines no "los". Did you mean "loss"?'),
        ({"name": "bad.py:f"}, "f = 3", "is of type int, not a function"),
        ({"name": "bad.py:f"}, "\nimport absent", "at line 2 of .*bad.py: ModuleNotFoundError"),
        ({"name": "bad.py:f"}, "\n\ndef f(x)", "at line 3 of .*bad.py: SyntaxError"),
        ({"name": "bad.py:f"}, "import unrelated", "at line 1 of .*unrelated.py: SystemExit"),
        ({"name": "model.py:f", "files": "data.csv"}, "", 'matches "data.csv"'),
        ({"name": "sphere", "files": "table.json"}, "", "only a block that names a file"),
    ],
)
def test_code_that_cannot_be_loaded_is_refused(project, block, source, message):
    write(project, {"bad.py": source})
    assert re.search(message.replace("?", r"\?"), refusal(grid(functions=block | BOX)))


def test_too_much_data_is_refused(project):
    with (project / "big.json").open("wb") as file:
        file.truncate(bundle.MAX_BYTES)
    assert "past the limit of 20,000,000 bytes" in refusal(MODEL)
