"""`ert` and the ECDF, against the evaluations that the objective itself saw."""

import math

import numpy as np
import pytest

import sweep
from tests.support.scripted import samples

# Trial by trial, the error at each evaluation. The algorithm below walks through them in turn.
COURSES = {
    "quick": [500, 7, 7, 7, 7, 7, 1e-9, 1],
    "slow": [50] * 10 + [0.5, 0.5],
    "never": [9] * 20,
}
CODE = f"""
COURSES = {COURSES}

def echo(x):
    return x[0]

def walk(problem, rng, course="quick"):
    for error in COURSES[course]:
        problem([error])
"""


def launched(out, record=True, **defaults):
    folder = out.parent
    (folder / "own.py").write_text(CODE)
    box = {"dimensions": 1, "lower": 0, "upper": 1000, "optimum": 0}
    grid = {
        "seed": int(record),
        "trials": 2,
        "record": {"targets": record},
        "functions": [{"name": f"{folder}/own.py:echo", **box}],
        "algorithms": [{"name": f"{folder}/own.py:walk", "course": list(COURSES), **defaults}],
    }
    sweep.launch(grid, out, serial=True, progress=False)
    return out


@pytest.fixture(scope="module")
def walks(tmp_path_factory):
    return launched(tmp_path_factory.mktemp("walks") / "out")


@pytest.mark.parametrize(
    ("options", "ert"),
    [
        ({}, (7 + 12 + 20) / 1),
        ({"target": 1}, (7 + 11 + 20) / 2),
        ({"target": 10}, (2 + 11 + 1) / 3),
        ({"target": 10**1.8}, (2 + 1 + 1) / 3),
        ({"target": 1, "budget": 10}, (7 + 10 + 10) / 1),
        ({"budget": 6}, math.inf),
    ],
)
def test_ert_worked_by_hand(walks, options, ert):
    assert sweep.summary(walks, by="function", **options)["ert"].tolist() == [pytest.approx(ert)]


def test_ert_by_configuration_of_the_best_and_from_a_frame(walks):
    for source in walks, sweep.load(walks):
        table = sweep.summary(source).set_index("course")
        assert table["ert"].to_dict() == {"never": math.inf, "quick": 7, "slow": math.inf}
    assert sweep.summary(walks, best=True)["ert"].tolist() == [7]


@pytest.mark.parametrize("target", [0.5, 0, -1, 1e-9, math.inf])
def test_ert_is_empty_for_a_target_that_was_not_recorded(walks, target):
    with pytest.warns(UserWarning, match="not a recorded target"):
        assert sweep.summary(walks, target=target, best=True)["ert"].isna().all()


def test_ert_is_empty_where_stop_error_came_first(tmp_path):
    out = launched(tmp_path / "out", stop_error=1.0)
    with pytest.warns(UserWarning, match="stop_error ended"):
        table = sweep.summary(out).set_index("course")
    assert table["ert"].dropna().to_dict() == {"never": math.inf, "quick": 7}
    assert sweep.summary(out, target=1)["ert"].tolist() == [math.inf, 7, 11]


def test_without_targets_there_is_no_ert(tmp_path):
    assert "ert" not in sweep.summary(samples(tmp_path, a=[1, 2]))


def ecdf(source, **options):
    [axes] = sweep.plot(source, "ecdf", **options).axes
    return [dict(zip(line.get_xdata(), 51 * line.get_ydata(), strict=True)) for line in axes.lines]


def test_the_ecdf_steps_at_the_exact_evaluations(walks):
    never, quick, slow = ecdf(walks)
    assert never == pytest.approx({1: 6, 20: 6})
    assert quick == pytest.approx({1: 0, 2: 6, 7: 51, 8: 51})
    assert slow == pytest.approx({1: 2, 11: 12, 12: 12})
    assert ecdf(walks, budget=6)[1] == pytest.approx({1: 0, 2: 6, 6: 6})


def test_if_some_trials_lack_targets_all_are_read_from_their_curves(walks):
    both = [walks, launched(walks.parent / "plain", record=False)]
    lines = ecdf(both, by="directory", where="course=quick")
    assert lines == [pytest.approx({1: 0, 2: 6, 8: 51})] * 2
    with pytest.warns(UserWarning, match="recorded no targets"):
        table = sweep.summary(both, by="directory", where="course=quick").set_index("directory")
    assert table["ert"].dropna().tolist() == [7]


def test_the_targets_are_those_that_trials_record():
    from algorithms.steps.state import evaluation_counter
    from sweep.analysis.reading import running_times

    np.testing.assert_allclose(running_times.TARGETS, evaluation_counter.TARGETS, rtol=1e-14)
