import pickle
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cluster import ClusterError, work
from cluster.retries import MAX_ATTEMPTS, MAX_LOSSES, Batch, handle_reply
from cluster.work import BatchResult, Job, run_batch


def reply(status, index=-1, body=""):
    return {"status": status, "index": index, "body": body, "output": "", "host": "node"}


def answer(batch, fates, accident, room):
    """What a supervisor would say, if each item met its fate and `room` of them fitted a slice."""
    if accident and batch.losses < MAX_LOSSES - 1:
        return reply("lost")
    started = batch.items[:room]
    for index, item in enumerate(started):
        if fates[item] in MAX_ATTEMPTS or (fates[item] == "slow" and index > 0):
            return reply(fates[item], index)
        if fates[item] == "stopped by ray":
            return reply("memory")
    errors = {i: ("error", "", "") for i, item in enumerate(started) if fates[item] == "error"}
    results = [-item for item in started if fates[item] != "error"]
    return reply("done", body=pickle.dumps(BatchResult(len(started), results, errors, 0.0)))


FATES = st.sampled_from(["fine", "fine", "slow", "error", "stopped by ray", *MAX_ATTEMPTS])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(FATES, min_size=1, max_size=12), st.randoms(use_true_random=True))
def test_every_item_ends_once_and_only_culprits_fail(fates, random):
    waiting, results, failures = [Batch(range(len(fates)))], [], []
    while waiting:
        batch = waiting.pop(random.randrange(len(waiting)))
        said = answer(batch, fates, random.random() < 0.3, random.randint(1, 12))
        report, again = handle_reply(batch, said)
        waiting += again
        if report:
            results += zip(report.items, report.value or [], strict=True)
            failures += [(failure.item, failure.kind) for failure in report.failures]
    kinds = [{"stopped by ray": "memory"}.get(fate, fate) for fate in fates]
    sound = {item for item, kind in enumerate(kinds) if kind in ("fine", "slow")}
    assert Counter(results) == Counter((item, -item) for item in sound)
    assert sorted(failures) == [pair for pair in enumerate(kinds) if pair[0] not in sound]


def test_work_that_keeps_losing_its_worker_stops_the_run_and_fails_no_item():
    batch = Batch([1, 2])
    for _ in range(MAX_LOSSES - 1):
        report, [batch] = handle_reply(batch, reply("lost"))
        assert report is None
    with pytest.raises(ClusterError, match="10 times in a row; the last time: the node died"):
        handle_reply(batch, reply("lost", body="the node died"))


def test_what_does_not_fit_the_time_slice_is_split_into_batches_that_do(monkeypatch):
    monkeypatch.setattr(work, "SLICE_SECONDS", -1)
    outcome = run_batch(Job(abs), [-1, -2, -3], [0, 0])
    report, again = handle_reply(Batch([-1, -2, -3]), reply("done", body=pickle.dumps(outcome)))
    assert (report.value, again) == ([1], [Batch([-2]), Batch([-3])])


def test_an_item_that_cannot_be_prepared_fails_without_running():
    ran = []
    report = run_batch(Job(ran.append, prepare=int), ["1", "x"], [0, 0]).report(["1", "x"], "")
    assert ran == report.items == ["1"]
    assert [failure.item for failure in report.failures] == ["x"]
