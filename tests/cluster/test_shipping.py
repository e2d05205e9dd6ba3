import importlib
import os
import shutil
import sys
import tempfile

import pytest

import cluster
from cluster import shipping
from tests.support.items import collect, job


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    folder = tmp_path / "côde here" / "cargo"
    (folder / "__pycache__").mkdir(parents=True)
    (folder / "__pycache__" / "stale.pyc").touch()
    (folder / "factor.txt").write_text("3")
    (folder / "__init__.py").write_text(
        "from pathlib import Path\n"
        "def scale(x):\n"
        "    return x * int(Path(__file__).with_name('factor.txt').read_text())\n"
    )
    return folder


def test_code_that_is_on_the_node_unchanged_is_used_in_place(package):
    [archive] = shipping.pack([package])
    assert shipping.install(archive) == package.parent


def test_other_code_is_unpacked_once_and_again_if_it_is_damaged(package):
    [archive] = shipping.pack([package])
    (package / "factor.txt").write_text("4")
    copy = shipping.install(archive) / "cargo"
    assert sorted(path.name for path in copy.iterdir()) == ["__init__.py", "factor.txt"]
    written = (copy / "factor.txt").stat().st_mtime_ns
    assert (shipping.install(archive) / "cargo" / "factor.txt").stat().st_mtime_ns == written
    (copy / "factor.txt").unlink()
    assert (shipping.install(archive) / "cargo" / "factor.txt").read_text() == "3"


@pytest.mark.skipif(os.name == "nt", reason="each user has a temporary folder")
def test_code_is_not_unpacked_where_others_could_change_it(package, tmp_path):
    [archive] = shipping.pack([package])
    shutil.rmtree(package)
    (cache := tmp_path / "temp" / f"pso-sweep-code-{os.getuid()}").mkdir()
    cache.chmod(0o777)
    with pytest.raises(PermissionError, match="others can write"):
        shipping.install(archive)


def test_workers_run_code_that_they_cannot_see_ahead_of_namesakes(shared_ray, package, monkeypatch):
    monkeypatch.syspath_prepend(package.parent)
    scale = importlib.import_module("cargo").scale

    def batches():
        shutil.rmtree(package)
        for name in ("cargo", "cluster"):
            (package.parent / f"{name}.py").write_text("raise ImportError('the namesake')")
        yield [1, 2]

    try:
        with cluster.connect() as pool:
            results, _ = collect(pool.run(cluster.Job(scale, code=[package]), batches()))
    finally:
        del sys.modules["cargo"]
    assert results == {1: 3, 2: 6}


def test_a_worker_with_other_libraries_is_named(shared_ray, monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda name: "0.1.2")
    expected = r"it has numpy \S+, but the launching machine has 0.1.2; it lacks rare-thing 0.1.2"
    with cluster.connect() as pool, pytest.raises(cluster.ClusterError, match=expected):
        collect(pool.run(job(libraries=["numpy", "rare-thing"]), [[("square", 2)]]))
