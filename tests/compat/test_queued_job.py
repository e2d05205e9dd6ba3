"""A SLURM job outlives an upgrade. The fixture is the input of one from the second release."""

import base64
import zlib
from pathlib import Path

import sweep
from sweep.compat.moved_names import load_stored_pickle


def test_a_job_with_a_users_objective_gives_the_earlier_releases_results(tmp_path):
    text = Path(__file__).with_name("format-2-slurm-input.txt").read_text()
    request = load_stored_pickle(zlib.decompress(base64.b64decode(text)))
    sweep.launch(out=tmp_path / "out", serial=True, **request)
    values = sweep.load(tmp_path / "out").sort_values("trial").best_value
    assert values.tolist() == [0.0012106926135897365, 0.006689909567653322]
