"""A directory from before the corrections: eight algorithm settings on thirteen problems.

An earlier release wrote it, and it is never made again.
"""

import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sweep
from sweep.grid import load_grid
from sweep.grid.expand.compatibility import CompatibilityCheck
from sweep.grid.model import Setting
from tests.support.sweeps import bits

ROOT = Path(__file__).parents[2]
FIXTURE = Path(__file__).with_name("before-corrections")
EVERY = {"s-pso", "bare-bones", "spso-2011", "cma-es", "clpso", "de", "clamped", "drift"}
AUTO = {"s-pso", "bare-bones", "drift"}
CORRECTED = {
    "published": set(),
    "thesis": set(),
    "other bounds": AUTO,
    "maximized": AUTO,
    "integers": AUTO | {"spso-2011"},
    "suite": {"bare-bones"},
    "cube": {"bare-bones"},
    "unequal": {"bare-bones", "spso-2011"},
    "very unequal": {"bare-bones", "spso-2011", "cma-es"},
    "wide": {"bare-bones", "cma-es"},
    "masked": {"bare-bones"},
    "masked, vectorized": EVERY,
    "masked constraint": EVERY,
}

pytestmark = pytest.mark.filterwarnings("ignore:s-pso updates its bests")


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "old")


@pytest.fixture(scope="module")
def rerun(tmp_path_factory):
    """The directory after its corrected trials were run again."""
    directory = shutil.copytree(FIXTURE, tmp_path_factory.mktemp("rerun") / "old")
    sweep.resume(directory, serial=True, stored_code=True, on_change="rerun", progress=False)
    return directory


def corrected(rows):
    masked = (rows.function_label == "masked") & rows.vectorized.eq(True)
    problems = rows.function_label.mask(masked, "masked, vectorized")
    names = rows.label.fillna(rows.algorithm)
    return pd.Series([n in CORRECTED[p] for n, p in zip(names, problems, strict=True)], rows.index)


def test_a_resume_stops_before_old_and_new_rows_mix(old):
    with pytest.raises(sweep.InputError, match="1 stored at revision 1/1, now 2/1"):
        sweep.resume(old, serial=True, stored_code=True)


def test_only_the_corrected_trials_are_run_again(old, rerun):
    before = pd.read_parquet(old).set_index("trial_id", drop=False)
    after = pd.read_parquet(rerun).set_index("trial_id", drop=False).loc[before.index]
    assert (after.revision != before.revision).equals(corrected(before))
    assert (after.finished_at != before.finished_at).equals(corrected(before))
    assert sweep.resume(rerun, serial=True, stored_code=True, progress=False).done == 104
    assert all(sweep.replay(rerun, id_, stored_code=True).matches for id_ in after.index[-16:])


def test_the_other_trials_still_give_their_stored_results(old):
    before = pd.read_parquet(old)
    for part in old.glob("part-*"):
        part.unlink()
    sweep.resume(old, serial=True, stored_code=True, progress=False)
    after = pd.read_parquet(old)
    assert bits(after[~corrected(after)]) == bits(before[~corrected(before)])


def test_a_raised_revision_is_not_taken_for_an_edit_of_a_users_algorithm(rerun, recwarn):
    rows = sweep.load(rerun, where="label=drift")
    assert rows.revision.str.split("/").str[0].nunique() == 2
    sweep.summary(rows)
    assert not any("revisions of its code, and count" in str(each.message) for each in recwarn)


@pytest.mark.parametrize("problem", ["other bounds", "maximized", "integers", "published"])
def test_analysis_knows_which_rows_could_leave_the_bounds(problem, old, rerun):
    def warns(directory):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sweep.summary(directory, where=[f"function_label={problem}"])
        return any("may leave the bounds" in str(each.message) for each in caught)

    assert warns(old)
    assert warns(rerun) == (problem == "published")


@pytest.mark.parametrize(
    "path",
    [ROOT / "grid.toml", *sorted(ROOT.glob("sweep/papers/grids/*.toml"))],
    ids=lambda path: path.stem,
)
def test_the_papers_set_ups_keep_their_revisions(path):
    assert {each.revision for each in load_grid(path).configurations()} == {"1/1"}


def test_masked_arrays_in_a_function_from_a_script_raise_its_revision():
    script = {"__name__": "__main__"}
    exec("import numpy as np\nf = lambda x: np.ma.sqrt(x[:, 0])\ng = lambda x: x[:, 0]", script)
    posed = {"dimensions": 1, "lower": 0, "upper": 1, "vectorized": True}
    grids = (
        {"functions": {"name": script[n], **posed}, "algorithms": {"name": "de"}} for n in "fg"
    )
    revisions = [next(load_grid(grid).configurations()).revision for grid in grids]
    assert [each.startswith("1/2&") for each in revisions] == [True, False]


def test_a_job_that_an_earlier_release_queued_gets_the_raised_revision():
    grid = load_grid({"functions": {"name": "sphere", "lower": 1}, "algorithms": {"name": "s-pso"}})
    (setting,), as_pickled = grid.function_settings, object.__new__(Setting)
    as_pickled.__setstate__(setting.__getstate__()[:-1])
    queued = load_grid(replace(grid, function_settings=(as_pickled,)))
    assert [each.revision for each in queued.configurations()] == ["2/1"]


def test_a_grid_that_plan_now_refuses_still_resumes_and_replays(tmp_path, monkeypatch):
    functions = {"name": "sphere", "dimensions": 2, "lower": [-100, 0]}
    algorithms = {"name": "s-pso", "velocity_rule": "box", "iterations": 1}
    grid = {"trials": 1, "functions": functions, "algorithms": algorithms}
    with monkeypatch.context() as as_earlier_releases:
        as_earlier_releases.setattr(CompatibilityCheck, "violations", lambda *_: ())
        sweep.launch(grid, tmp_path, serial=True, progress=False)
    resumed = sweep.resume(tmp_path, serial=True, progress=False)
    assert (resumed.done, resumed.failed) == (1, 1)
    assert sweep.replay(tmp_path, pd.read_parquet(tmp_path).trial_id[0]).matches
    with pytest.raises(sweep.InputError, match="both sides of 0"):
        sweep.resume(tmp_path, serial=True, overrides={"functions.dimensions": 3})
