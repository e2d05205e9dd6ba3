"""The batch runner, on the shared Ray and on the processes that stand in for it on Windows."""

import itertools
import time

import pytest

import cluster
from cluster import system
from tests.support import items
from tests.support.clusters import alive, wait_until
from tests.support.items import collect, job

SQUARES = [("square", number) for number in range(6)]


needs_ray = pytest.mark.skipif(not system.HAS_RAY, reason="needs Ray")


@pytest.fixture(
    params=[
        pytest.param("ray", marks=needs_ray),
        pytest.param("processes", marks=[pytest.mark.slow] if system.HAS_RAY else []),
    ]
)
def workers(request, monkeypatch):
    """What to ask `connect` for, to get two workers of each kind."""
    if request.param == "ray":
        request.getfixturevalue("shared_ray")
        return None
    monkeypatch.setattr(system, "HAS_RAY", False)
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    return 2


@pytest.fixture
def pool(workers):
    with cluster.connect(workers=workers) as pool:
        yield pool


@pytest.mark.parametrize("serial", [False, True], ids=["parallel", "serial"])
def test_an_item_that_raises_fails_alone_with_its_traceback(workers, serial):
    bad = [("complain", "no good"), ("leave",), ("ask_too_much",)]
    with cluster.connect(serial=serial) as pool:
        batches = [SQUARES[:2] + bad + SQUARES[2:4], [], SQUARES[4:]]
        results, failures = collect(pool.run(job(), batches))
    assert results == {item: item[1] ** 2 for item in SQUARES}
    assert [(failures[item].kind, failures[item].message) for item in bad] == [
        ("error", "ValueError: no good"),
        ("error", "SystemExit: 3"),
        ("memory", "MemoryError"),
    ]
    assert "in complain" in failures[bad[0]].details


def test_results_are_gathered_on_the_worker(pool):
    [report] = filter(None, pool.run(job(gather=sum), [SQUARES]))
    assert (report.value, report.items) == (55, SQUARES)


def test_an_item_that_kills_its_process_fails_alone_after_three_attempts(pool):
    batch = [*SQUARES[:2], ("segfault",), *SQUARES[2:4], ("vanish",), ("be_killed",), *SQUARES[4:]]
    results, failures = collect(pool.run(job(), [batch]))
    assert results.keys() == set(SQUARES)
    assert {item: (failure.kind, failure.attempts) for item, failure in failures.items()} == {
        ("segfault",): ("crash", 3),
        ("vanish",): ("crash", 3),
        ("be_killed",): ("crash" if system.WINDOWS else "memory", 3),
    }
    fault = "access violation" if system.WINDOWS else "Segmentation fault"
    assert fault in failures["segfault",].message
    assert "in segfault" in failures["segfault",].details
    assert "code 7" in failures["vanish",].message


def test_a_hung_item_is_stopped_with_what_it_started(pool, tmp_path):
    hang = ("hang", str(tmp_path / "pids"))
    results, failures = collect(pool.run(job(timeout=1), [[*SQUARES[:3], hang, *SQUARES[3:]]]))
    assert results.keys() == set(SQUARES)
    assert (failures[hang].kind, failures[hang].attempts) == ("timeout", 2)
    assert system.WINDOWS or "in hang" in failures[hang].details
    pids = [int(pid) for pid in (tmp_path / "pids").read_text().split()]
    assert len(pids) == 4
    wait_until(lambda: not any(map(alive, pids)), 10)


def test_a_time_out_shows_where_the_item_was(pool):
    _, failures = collect(pool.run(job(timeout=0.2), [[("nap", 600, 0)]]))
    assert "in nap" in failures["nap", 600, 0].details


def test_the_time_out_counts_neither_waiting_nor_preparing_nor_batch_mates(pool):
    naps = [("nap", 0.3, number) for number in range(15)]
    limited = job(timeout=1.2, prepare=items.slow_preparation)
    results, failures = collect(pool.run(limited, [naps[:5], naps[5:10], naps[10:]]))
    assert (results.keys(), failures) == (set(naps), {})


def test_a_killed_process_or_worker_is_no_failure(pool, workers, tmp_path):
    # Without Ray, the worker is a thread of this process.
    names = ["be_killed"] if workers else ["be_killed", "kill_worker"]
    accidents = [("once", str(tmp_path / name), name) for name in names]
    results, failures = collect(pool.run(job(), [SQUARES + accidents]))
    assert not failures
    assert results.keys() == {*SQUARES, *accidents}


def test_a_slow_item_does_not_hold_up_its_batch_mates(pool, tmp_path):
    gate = ("wait_for", str(tmp_path / "open"))
    done = set()
    deadline = time.monotonic() + 60
    for report in pool.run(job(), [[*SQUARES[:3], gate, *SQUARES[3:]]]):
        assert time.monotonic() < deadline
        done.update(report.items if report else [])
        if done == set(SQUARES):
            (tmp_path / "open").touch()
    assert gate in done


def test_batches_are_drawn_lazily_and_ticks_keep_coming(pool, tmp_path):
    drawn = itertools.count()
    endless = ([("hang", str(tmp_path / "pids"))] for _ in drawn)
    reports = pool.run(job(), endless)
    for report in reports:
        assert report is None
        if (tmp_path / "pids").exists() and (tmp_path / "pids").read_text().count("\n") == 2:
            break
    assert (pool.cpus, next(drawn)) == (2, 4)

    reports.close()
    children = [int(line.split()[0]) for line in (tmp_path / "pids").read_text().splitlines()]
    wait_until(lambda: not any(map(alive, children)), 30)
    assert collect(pool.run(job(), [SQUARES]))[0].keys() == set(SQUARES)


def test_workers_caps_how_many_run_at_once(workers):
    with cluster.connect(workers=1) as pool:
        results, _ = collect(pool.run(job(), [[("nap", 0.2, number)] for number in range(4)]))
    spans = sorted(result["span"] for result in results.values())
    assert pool.cpus == 1
    assert all(first[1] <= second[0] for first, second in itertools.pairwise(spans))


def test_what_items_print_reaches_stderr_and_variables_reach_items(pool, capsys):
    batch = [("say", "héllo"), ("variable", "COLOUR")]
    results, _ = collect(pool.run(job(environment={"COLOUR": "teal"}), [batch]))
    assert results["variable", "COLOUR"] == "teal"
    assert capsys.readouterr().err.count("héllo") == 1


@needs_ray
def test_the_callers_ray_is_left_running(shared_ray):
    import ray

    with cluster.connect() as pool:
        collect(pool.run(job(), [SQUARES]))
    assert ray.get(ray.remote(lambda: 7).remote()) == 7


def test_a_worker_that_cannot_gather_its_results_stops_the_run_with_the_cause(pool):
    with pytest.raises(cluster.ClusterError, match=r"worker .* cannot run the work: TypeError"):
        collect(pool.run(job(gather=abs), [SQUARES]))
