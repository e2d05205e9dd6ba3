"""Where the storage's faults happen: a directory that one small launch after another adds to."""

from functools import cache

import duckdb
import pandas as pd

import sweep
from sweep.store import Results
from sweep.store.backends.folder import open_folder

MOST_TRIALS = 6
COMPARED = ["trial_id", "best_value", "evaluations", "best_position"]


def grid(seed, trials, wide=True, label=None):
    """The wide grid has a second algorithm, and so more columns."""
    algorithm = {"name": "s-pso", "swarm_size": 3, "max_evaluations": 2}
    algorithms = [algorithm | ({"label": label} if label else {})]
    algorithms += [algorithm | {"name": "ds-pso", "dynamic_size": 1}] * wide
    functions = [{"name": "sphere", "dimensions": 2}]
    return {"seed": seed, "trials": trials, "functions": functions, "algorithms": algorithms}


def by_trial(table):
    rows = table.select(COMPARED).to_pylist() if len(table) else []
    found = {row["trial_id"]: row for row in rows}
    assert len(found) == len(rows), "a trial counts twice"
    return found


def serial_runs(launcher, folder):
    """A function that gives the rows of an undisturbed run with a seed, as pandas reads them."""

    @cache
    def run(seed):
        out = folder / f"undisturbed-{seed}"
        assert launcher.run(grid(seed, MOST_TRIALS), out).state == 0
        frame = pd.read_parquet(out, columns=COMPARED)
        frame["best_position"] = frame.best_position.map(list)
        return {row["trial_id"]: row for row in frame.to_dict("records")}

    return run


class StorageTestbed:
    def __init__(self, location, launcher, server, serial_run, random):
        self.location, self.server, self.random = str(location), server, random
        self.folder = open_folder(location)
        self.steps = 20 if "://" in self.location else 30
        """About how many changes a launch makes to the storage."""
        self._launcher, self._serial_run = launcher, serial_run
        self._grid = {"seed": 0, "trials": MOST_TRIALS, "wide": False, "label": None}
        self._launches = []
        self._expected = {}
        self._safe = set()
        self._follower, self._followed = None, {}

    def launch(self, **conditions):
        """Launch a grid that has new trials, until it ends or freezes.

        Half have a new seed, so that no later launch would fill in a row that was lost. The others
        overlap with the last. Some bring new columns or labels, which rewrites the stored parts.
        """
        random, shape = self.random, self._grid
        if shape["trials"] == MOST_TRIALS or random.random() < 0.5:
            shape |= {"seed": shape["seed"] + 1, "trials": 0}
            self._expected |= self._serial_run(shape["seed"])
        shape["trials"] += MOST_TRIALS // 2
        if random.random() < 0.2:
            shape["wide"] = not shape["wide"]
        if random.random() < 0.2:
            shape["label"] = random.choice("abc")
        return self._run(**conditions)

    def check(self):
        """Every row that a reader has seen, or a launch was told is stored, is there and right."""
        self._safe.update(*(launch.stored for launch in self._launches))
        try:
            results = Results(self.location)
        except sweep.InputError:
            assert not self._safe
            return
        has_parts = "best_position" in results.schema().names
        found = by_trial(results.read(COMPARED)) if has_parts else {}
        assert self._safe <= found.keys(), f"{len(self._safe - found.keys())} rows are lost"
        assert found == {trial: self._expected[trial] for trial in found}
        self._safe |= found.keys()
        if self.random.random() < 0.25:
            self._check_follower(results, found)

    def _check_follower(self, results, found):
        self._follower = self._follower or results.follow(COMPARED)
        news = self._follower.poll()
        earlier = {} if news.afresh else self._followed
        new = by_trial(news.rows)
        assert not new.keys() & earlier.keys()
        self._followed = earlier | new
        assert self._followed == found

    def finish(self):
        """After one undisturbed launch, other programs find the same rows. Returns how many."""
        last = self._run()
        assert last.state == 0, last.said
        self.check()
        state = sweep.status(self.location)
        assert (state.done, state.failed, state.running) == (state.total, 0, False)
        assert Results(self.location).launches()
        frame = pd.read_parquet(self.location)
        assert sorted(frame.trial_id) == sorted(self._safe)
        if (wide := frame.algorithm == "ds-pso").any():
            assert frame.dynamic_size.notna().equals(wide)
        if "://" not in self.location:
            counted = duckdb.execute("select count(*) from read_parquet(?)", [self.location])
            assert counted.fetchone() == (len(frame),)
        return len(frame)

    def _run(self, **conditions):
        self._launches.append(self._launcher.run(grid(**self._grid), self.location, **conditions))
        return self._launches[-1]
