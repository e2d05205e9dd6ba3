"""The product as a user installs it: fresh environments, far from the checkout.

Downloads the dependencies, so it needs a package index.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.support.grids import write

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
PROJECT = {
    "functions.py": "import cluster\ndef f(x): return float(x @ x) + cluster.FLOOR",
    "cluster.py": "FLOOR = 5",
    "algorithms.py": "raise SystemExit('not to be imported')",
}
OWN_BLOCK = '[[functions]]\nname = "functions.py:f"\nlower = [-1, -2]\nupper = [1, 2]\n'


def run(*command, cwd=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment.pop("RAY_ADDRESS", None)
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def pythons():
    """The oldest Python that we support and the newest, of those on the PATH or under pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = {sys.version_info.minor: Path(sys.executable)}
    for folder in [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]:
        for path in folder.glob("python3.*") if folder.name != "shims" else ():
            if path.name.removeprefix("python") in PYTHONS:
                found.setdefault(int(path.suffix[1:]), path)
    return [pytest.param(found[n], id=f"3.{n}") for n in sorted({min(found), max(found)})]


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A repository of the tracked files as they are now, and a wheel built from its sdist."""
    repository, dist = tmp_path_factory.mktemp("repository"), tmp_path_factory.mktemp("dist")
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        run(*git, *step)
    run(sys.executable, "-m", "build", "--outdir", dist, repository, cwd=dist)
    return {"git": f"git+{repository.as_uri()}", "wheel": next(dist.glob("*.whl"))}


@pytest.fixture(scope="module", params=pythons())
def environment(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(request.param, "-m", "venv", folder)
    yield folder
    shutil.rmtree(folder)


def read_only(folder):
    """A command prefix under which nobody can write to the folder, not even root."""
    unshare = ["unshare", "--mount", *(["--map-root-user"] if os.getuid() else [])]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("needs a mount namespace")
    script = 'mount --bind -o ro "$0" "$0" && ! touch "$0/probe" 2>/dev/null && exec "$@"'
    return [*unshare, "sh", "-c", script, folder]


@pytest.mark.parametrize(("source", "writable"), [("git", True), ("wheel", False)])
def test_a_first_session(environment, sources, source, writable, tmp_path):
    python = environment / "bin/python"
    run(python, "-m", "pip", "uninstall", "--yes", "pso-sweep", cwd=tmp_path)
    run(python, "-m", "pip", "install", "--no-compile", sources[source], cwd=tmp_path)
    assert list(environment.glob("lib/*/site-packages/sweep/py.typed"))
    prefix = [] if writable else read_only(environment)
    script, module = [*prefix, environment / "bin/sweep"], [*prefix, python, "-m", "sweep"]

    write(tmp_path, PROJECT)
    run(*script, "init", cwd=tmp_path)
    with (tmp_path / "grid.toml").open("a") as file:
        file.write(OWN_BLOCK)
    run(*module, "launch", "grid.toml", "--set", "trials=2", "--set", "iterations=50", cwd=tmp_path)
    rows = pd.read_parquet(tmp_path / "results/grid")
    own = rows[rows.function == "functions.py:f"]
    assert (len(rows), len(own)) == (102, 34)
    assert own.best_value.between(5, 5.01).all()

    quick = ["--trials", "2", "--serial", "--out", "paper"]
    assert "consistent" in run(*script, "reproduce", "mspso", *quick, cwd=tmp_path)
    run(*script, "report", "paper", "-o", "report.html", cwd=tmp_path)
    assert "scorecard" in (tmp_path / "report.html").read_text().lower()
