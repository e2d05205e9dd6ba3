"""What a researcher types on Windows, and that it gives the rows that Linux gives."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.request import urlopen

import pandas as pd
import pytest

import sweep
from cluster.system import shell_join
from sweep.store import Results
from tests.support.clusters import wait_until
from tests.support.grids import write
from tests.support.sweeps import bits, cli, grid_file, own_objective, stored
from tests.windows.launches import LINUX, finished, press_ctrl_c, started

PROJECT = Path(__file__).parents[2]


def test_a_plain_launch_of_the_starter_grid_uses_every_cpu_and_gives_linux_s_rows():
    assert finished("init")[0] == 0
    code, printed, said = finished("launch", "grid.toml")
    assert code == 0, said
    assert f"Running 340 using {os.cpu_count()} worker process" in said
    assert "python -m sweep summary results\\grid\n" in printed
    assert bits("results/grid") == bits(LINUX / "starter")


def test_the_main_job_runs_and_its_first_trials_are_linux_s():
    code, _, said = finished("launch", PROJECT / "grid.toml")
    assert code == 0, said
    rows = pd.read_parquet("results/grid")
    assert len(rows) == 1380
    assert bits(rows[rows.trial == 0]) == bits(LINUX / "main")


def test_a_directory_from_linux_resumes_and_is_reported_on(capsys):
    shutil.copytree(LINUX / "starter", "out")
    assert sweep.resume("out", overrides={"trials": 11}).done == 374
    rows = pd.read_parquet("out")
    assert bits(rows[rows.trial < 10]) == bits(LINUX / "starter")
    assert cli(capsys, "report", "out", "--output", "report.html")[0] == 0
    assert "ds-pso" in Path("report.html").read_text(encoding="utf-8")


def test_tune_races_the_trials_that_it_races_on_linux():
    code, printed, said = finished(
        "tune", LINUX / "starter.toml", "--budget", 200, "--out", "raced"
    )
    assert code == 0, said
    assert "worker process" in said
    assert "[[algorithms]]" in printed
    assert bits("raced") == bits(LINUX / "raced")


def test_serve_follows_a_launch_and_ends_on_ctrl_c():
    def done():
        with urlopen(f"{address}api/progress") as answer:
            return json.load(answer).get("fraction", 0)

    with started("launch", grid_file(Path(), 100_000, 300), "--out", "out") as launch:
        wait_until(lambda: Path("out/_plan").exists())
        with started("serve", "out", "--port", 0) as server:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            first = wait_until(done, pause=0.2)
            wait_until(lambda: done() > first, pause=0.2)
            with urlopen(address) as page:
                assert b"<html" in page.read()
            press_ctrl_c(server)
            assert "Traceback" not in server.communicate(timeout=20)[1]
        assert launch.poll() is None, launch.stderr.read()


def test_a_trial_that_outlasts_the_time_out_fails_alone_and_shows_where_it_was():
    grid = own_objective(Path.cwd(), "time.sleep(nap); return 1", trials=1, nap=[0, 600])
    status = sweep.launch(grid | {"timeout": 1}, "out")
    [failure] = Results("out").failures().to_pylist()
    assert (status.done, failure["nap"]) == (1, 600)
    assert "still running after 1 s" in failure["failure_message"]
    assert 'mine.py", line 4 in f' in failure["failure_traceback"]


def test_a_script_needs_no_main_guard_and_its_trials_may_print_any_character():
    script = """
        import sweep
        from functions import LEVEL

        def f(x):
            print("\N{GREEK SMALL LETTER PHI}")
            return LEVEL

        print("started")
        block = {"name": f, "lower": [0], "upper": [1]}
        algorithm = {"name": "s-pso", "max_evaluations": 1}
        sweep.launch({"trials": 4, "algorithms": algorithm, "functions": block}, "out")
        """
    write(Path(), {"script.py": script, "functions.py": "LEVEL = 3.0"})
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "started\n"), done.stderr
    assert done.stderr.count("Name clash") == 1
    assert pd.read_parquet("out").best_value.tolist() == [3] * 4


def test_a_serial_launch_of_a_user_s_code_leaves_no_temporary_files(monkeypatch):
    text = 'algorithms.name = "s-pso"\n[functions]\nname = "o.py:f"\nlower = [0]\nupper = [1]'
    write(Path(), {"o.py": "def f(x): return x[0]", "grid.toml": text})
    temporary = tempfile.mkdtemp(dir=Path.cwd())
    monkeypatch.setenv("TMPDIR", temporary)
    code, _, said = finished("launch", "grid.toml", "--serial")
    assert (code, "Traceback" in said, stored("results/grid")) == (0, False, 1)
    assert list(Path(temporary).iterdir()) == []


@pytest.mark.parametrize("word", ["a\\b", "my results\\", "R&D", "Zoë's (old)", "a;b,c", "100%"])
def test_a_printed_command_can_be_pasted_into_cmd(word):
    write(Path(), {"show.py": "import sys; print(ascii(sys.argv[1:]))"})
    command = shell_join([sys.executable, "show.py", word, "next"])
    assert subprocess.check_output(command, shell=True, text=True).strip() == ascii([word, "next"])
