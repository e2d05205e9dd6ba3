"""What pyproject.toml promises can be installed, and works. Most of these need a package index."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import sweep
from tests.support.clusters import isolated
from tests.test_installation import PYTHONS, run

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = SETTINGS["project"]
EXTRAS = PROJECT["optional-dependencies"]
UV = [sys.executable, "-m", "uv"]
PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]


def oldest(requirements):
    """Each of those that apply here, pinned to its lower bound."""
    pins = []
    for each in map(Requirement, requirements):
        bounds = [limit.version for limit in each.specifier if limit.operator in (">=", "==")]
        assert len(bounds) == 1, f"{each} needs a lower bound"
        if not each.marker or each.marker.evaluate():
            pins.append(f"{each.name}=={bounds[0]}")
    return pins


def resolved(platform, python, *extras):
    """The names of the wheels that would be installed there."""
    target = [f"--python-platform={platform}", f"--python-version={python}", "--only-binary=:all:"]
    wanted = ["pyproject.toml", *(f"--extra={name}" for name in extras)]
    plain = ["--no-header", "--no-annotate"]
    lines = run(*UV, "pip", "compile", *wanted, *target, *plain, cwd=ROOT).splitlines()
    return {Requirement(line).name for line in lines}


def test_every_dependency_has_a_lower_bound():
    assert len(oldest(PROJECT["dependencies"])) == len(PROJECT["dependencies"])


def test_the_pythons_that_are_tested_are_those_that_are_allowed():
    allowed = SpecifierSet(PROJECT["requires-python"])
    assert list(allowed.filter(f"3.{minor}" for minor in range(100))) == PYTHONS


@pytest.mark.slow
@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_package_with_the_cec_data_resolves_from_wheels_alone(platform, python):
    names = resolved(platform, python, "suites", "cluster")
    assert "numba" in names
    assert len(names & {"minionpy", "opfunu"}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("extra", ["slow-tests", "benchmarks"])
@pytest.mark.parametrize("platform", [each for each in PLATFORMS if "aarch64" in each])
def test_the_other_extras_resolve_from_wheels_alone_on_arm(platform, extra):
    names = resolved(platform, "3.12", extra)
    assert names >= ({"pytest", "cocopp", "six"} if extra == "slow-tests" else {"optuna"})


@pytest.mark.slow
def test_launch_and_report_work_on_the_oldest_of_everything(tmp_path):
    environment, source = tmp_path / "environment", tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "results", "build"))
    (tmp_path / "build.txt").write_text("\n".join(oldest(SETTINGS["build-system"]["requires"])))
    run(*UV, "venv", "--python", PYTHONS[0], "--no-python-downloads", environment)
    pins = oldest([*PROJECT["dependencies"], *EXTRAS["suites"]])
    install = [*UV, "pip", "install", "--python", environment, "--build-constraints=build.txt"]
    run(*install, source, *pins, cwd=tmp_path)

    command = environment / "bin/sweep"
    run(command, "init", cwd=tmp_path)
    with (tmp_path / "grid.toml").open("a") as file:
        file.write('[[functions]]\nname = "cec2022-f6"\ndimensions = 10\n')
    small = {"trials": 6, "iterations": 50}
    flags = [f"--set={name}={value}" for name, value in small.items()]
    run(command, "launch", "grid.toml", *flags, "--out", "oldest", cwd=tmp_path)
    run(command, "report", "oldest", "-o", "report.html", cwd=tmp_path)
    assert "data:image/svg" in (tmp_path / "report.html").read_text()
    assert "--dry-run" in run(command, "submit", "--help")
    script = run(
        command, "submit", "grid.toml", "--slurm", "--time=5", "-pa", "--dry-run", cwd=tmp_path
    )
    assert "#SBATCH -pa\n" in script

    sweep.launch(tmp_path / "grid.toml", tmp_path / "ours", overrides=small, serial=True)
    old, ours = (
        pd.read_parquet(tmp_path / name).set_index("trial_id").best_value.to_dict()
        for name in ("oldest", "ours")
    )
    assert old == ours
    shutil.rmtree(environment)


@pytest.mark.slow
def test_the_coco_extra_is_all_that_cocopp_needs(tmp_path):
    run(*UV, "venv", "--python", sys.executable, tmp_path / "environment")
    python = tmp_path / "environment/bin/python"
    run(*UV, "pip", "install", "--python", python, *EXTRAS["coco"])
    prefix = isolated()
    assert prefix, "cocopp asks its online archive for news, so this needs a network namespace"
    home = ["env", f"HOME={tmp_path}", f"XDG_CACHE_HOME={tmp_path}"]
    assert "rungeneric" in run(*prefix, *home, python, "-m", "cocopp", "--help", cwd=tmp_path)


@pytest.mark.parametrize(
    ("target", "missing"),
    [
        ("test-compose", "debootstrap docker.io"),
        ("test-slurm", "debootstrap"),
        ("test-arm", "debootstrap"),
        ("faults", "strace iproute2"),
    ],
)
def test_a_target_that_cannot_install_its_tools_names_them(target, missing, tmp_path):
    for tool in ("sh", "tr"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    (tmp_path / "id").write_text("#!/bin/sh\necho 0\n")
    (tmp_path / "id").chmod(0o755)
    places = [f"PATH={tmp_path}", f"DOWNLOADS={tmp_path}", f"VENV={tmp_path}"]
    make = [shutil.which("make"), f"--old-file={tmp_path}/.dev", target, *places]
    done = subprocess.run(make, cwd=ROOT, env={"PATH": os.devnull}, capture_output=True, text=True)
    assert done.returncode
    assert f"sudo apt-get install {missing}\n" in done.stderr
