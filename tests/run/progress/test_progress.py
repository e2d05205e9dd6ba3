import re

import pytest

import sweep
from sweep.run.progress import display
from tests.support.grids import write

# It stalls at its fourth evaluation, until the launch has said that three are done.
MODEL = """
import itertools, pathlib, time
calls = itertools.count(1)

def slow(x, flag):
    deadline = time.monotonic() + 60
    if next(calls) == 4:
        while not pathlib.Path(flag).exists() and time.monotonic() < deadline:
            time.sleep(0.05)
    return 0.0
"""


@pytest.mark.parametrize("serial", [True, False])
def test_the_evaluations_of_a_slow_trial_are_shown(tmp_path, monkeypatch, request, serial):
    if not serial:
        request.getfixturevalue("shared_ray")
    write(tmp_path, {"model.py": MODEL})
    lines, flag = [], tmp_path / "seen"

    def notify(text):
        lines.append(text)
        if "running at 3 evaluations" in text:
            flag.touch()

    monkeypatch.setattr(display, "notify", notify)
    monkeypatch.setattr(display, "_FIRST_LINE_SECONDS", 0.05)
    monkeypatch.setattr(display, "_MAX_LINE_INTERVAL", 0.2)
    function = {"name": f"{tmp_path}/model.py:slow", "lower": [0], "upper": [1], "flag": str(flag)}
    grid = {"functions": function, "algorithms": {"name": "s-pso", "max_evaluations": 9}}
    assert sweep.launch(grid, tmp_path / "out", serial=serial).done == 1
    assert max(re.findall(r"running at (\d) evaluations", "\n".join(lines))) == "3"
