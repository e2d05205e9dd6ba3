"""The live page's copy of a directory, on S3."""

import sweep
from sweep.analysis.output.live.activity import Activity
from sweep.analysis.reading.cached_results import CachedResults
from sweep.analysis.reading.study import open_study
from tests.support.sweeps import tiny_grid


def test_it_follows_more_trials_and_new_columns(s3):
    sweep.launch(tiny_grid(trials=1), s3, serial=True, progress=False)
    mirror = CachedResults(s3)
    activity = Activity(mirror)
    assert activity.now()["line"] == "2 of 2 trials"
    sweep.launch(tiny_grid(trials=2, name=["s-pso", "pso-w"]), s3, serial=True, progress=False)
    mirror.refresh()
    assert activity.now()["line"] == "8 of 8 trials"
    assert open_study(mirror).rows.equals(open_study(s3).rows)
