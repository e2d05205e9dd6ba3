"""Run the Windows tests under Wine: `python -m tests.windows [pytest's arguments]`."""

import shutil
import sys

import sweep
from tests.windows import wine

TESTS = [
    "tests/windows",
    "tests/cluster/driver/test_executor.py",
    "tests/cluster/test_pool.py",
    "tests/cluster/test_shipping.py",
    "tests/compat/test_format_1.py",
    "tests/compat/test_format_2.py",
    "tests/run/progress",
    "tests/run/test_failures.py",
    "tests/run/test_launch.py",
    "tests/store/parts",
    "tests/store/test_side_files.py",
    "tests/store/test_validation.py",
    "tests/usercode/runtime/test_child_processes.py",
    "tests/usercode/runtime/test_styles.py",
    "tests/usercode/test_on_ray.py",
]
POSIX_ONLY = [
    "test_a_writer_whose_directory_was_replaced",  # It deletes a lock that is held.
    "test_process_pools_run_functions",  # One of its pools forks.
    "test_an_external_program",  # The program is a shell script.
]


def run_on_linux(folder):
    """The results that those from Windows must equal."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    starter = shutil.copy(wine.PROJECT / "sweep/grid/starter.toml", folder)
    quietly = {"serial": True, "progress": False}
    sweep.launch(starter, folder / "starter", **quietly)
    sweep.launch(wine.PROJECT / "grid.toml", folder / "main", overrides={"trials": 1}, **quietly)
    sweep.tune(starter, folder / "raced", budget=200, **quietly)


if __name__ == "__main__":
    wine.install()
    run_on_linux(wine.DRIVE / "linux")
    chosen = sys.argv[1:] or [*TESTS, "-k", f"not ({' or '.join(POSIX_ONLY)})"]
    sys.exit(wine.python("-m", "pytest", "-q", "-p", "no:cacheprovider", *chosen))
