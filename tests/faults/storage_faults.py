"""The storage's faults. Each returns whether it struck: a launch may end before its moment."""

import itertools
import tempfile
from contextlib import closing
from pathlib import Path

from tests.faults.storage_testbed import StorageTestbed, serial_runs
from tests.support.forked import FROZEN, KILLED, Launcher
from tests.support.s3 import serving

SWEEPS_ON_A_DISK = 24
"""For each one on S3, where a fault costs ten times as much."""


def kill(bed, random):
    """SIGKILL before any one change. At times the lock is missing and the host another."""
    step = random.randrange(bed.steps)
    if random.random() < 0.75:
        return bed.launch(kill_at=step).state == KILLED
    killed = bed.launch(kill_at=step, host="node1", flock="missing")
    bed.check()
    assert bed.launch(host="node2", flock="missing", expiry=0.05).state == 0
    return killed.state == KILLED


def rival_without_a_lock(bed, random):
    """Two launches take each other for dead and never learn better. They write in turns."""
    rivals = [
        bed.launch(
            host=host,
            flock=random.choice(["local", "missing"]),
            lease="blind",
            freeze_at=random.sample(range(bed.steps), 3),
        )
        for host in ("node1", "node2")
    ]
    overlapped = rivals[0].state == FROZEN
    while frozen := [rival for rival in rivals if rival.state == FROZEN]:
        if random.random() < 0.3:
            bed.check()
        random.choice(frozen).thaw()
    assert {rival.state for rival in rivals} <= {0, 1}
    return overlapped


def frozen_and_thawed(bed, random):
    """A launch is stopped until its claim expires, and goes on during its successor or after."""
    step = random.randrange(bed.steps // 3, bed.steps)
    first = bed.launch(host="node1", flock="local", freeze_at=[step])
    if first.state != FROZEN:
        return False
    bed.check()
    pause = [random.randrange(2 * bed.steps)]
    second = bed.launch(host="node2", flock="local", expiry=0.05, freeze_at=pause)
    first.thaw()
    second.thaw()
    assert 0 in (first.state, second.state), first.said + second.said
    for each in (first, second):
        assert each.state == 0 or "took" in each.said or "is writing" in each.said, each.said
    return True


def damaged_side_file(bed, random):
    """What a launch leaves, killed or not, has one side file deleted, cut short or overwritten."""
    bed.launch(kill_at=random.randrange(bed.steps // 2, 2 * bed.steps))
    bed.check()
    claims = "_lock" if "://" in bed.location else "_writers"
    names = ["_sweep.json", "_progress.json", "_plan/configurations.pq"]
    names += [f"_launches/{name}" for name in bed.folder.names("_launches")[-1:]]
    names += [f"{claims}/{name}" for name in bed.folder.names(claims) if name.endswith(".json")]
    name = random.choice(names)
    if not (sound := bed.folder.read(name)) or not bed.folder.names("_launches"):
        return False
    cut = sound[: random.randrange(len(sound) - 1)]
    if (damaged := random.choice([None, cut, random.randbytes(len(sound))])) is None:
        bed.folder.delete(name)
    else:
        bed.folder.write(name, damaged)
    bed.check()
    assert bed.launch(**({"expiry": 0.05} if claims in name else {})).state == 0
    return True


def late_write(bed, random):
    """A PUT or DELETE seems to fail, and arrives after others, in the next launch or after it."""
    count, moment, held = itertools.count(), random.randrange(bed.steps), []

    def hold_one(request):
        if request.writes and next(count) == moment:
            held.append(request)
            return False
        return True

    bed.server.gate = hold_one
    bed.launch(kill_at=random.randrange(2 * bed.steps))
    bed.server.gate = None
    if not held:
        return False
    bed.check()
    following = bed.launch(freeze_at=[random.randrange(2 * bed.steps)])
    held[0].deliver()
    assert following.thaw().state == 0, following.said
    return True


def outage(bed, random):
    """The server fails for some requests or for good. It may still carry out what it is sent."""
    count, start, refused = itertools.count(), random.randrange(3 * bed.steps), []
    length, deaf = random.choice([1, 5, 20, 10**9]), random.random() < 0.5

    def refuse(request):
        if not start <= next(count) < start + length:
            return True
        if not deaf:
            request.deliver()
        refused.append(request)
        return False

    bed.server.gate = refuse
    launch = bed.launch(retry_seconds=60 if length < 100 else 0.05)
    bed.server.gate = None
    assert launch.state == 0 or (launch.state == 1 and "Cannot write" in launch.said), launch.said
    return bool(refused)


ON_S3_ONLY = (late_write, outage)
FAULTS = {
    fault.__name__: fault
    for fault in (kill, rival_without_a_lock, frozen_and_thawed, damaged_side_file, *ON_S3_ONLY)
}


def a_round(names):
    """The sweeps of one round: where each is, and its faults."""
    anywhere = [name for name in names if FAULTS[name] not in ON_S3_ONLY]
    return [("a disk", anywhere)] * SWEEPS_ON_A_DISK * bool(anywhere) + [("S3", names)]


def play(names, rounds, random):
    """Yield each fault's name once a sweep has survived it."""
    with serving() as server, closing(Launcher()) as launcher, tempfile.TemporaryDirectory() as tmp:
        serial_run, count = serial_runs(launcher, Path(tmp)), 0
        for number, (storage, faults) in enumerate(a_round(names) * rounds):
            location = server.new_location() if storage == "S3" else Path(tmp, str(number))
            bed = StorageTestbed(location, launcher, server, serial_run, random)
            for name in random.sample(faults, len(faults)):
                struck = False
                while not struck:
                    struck = FAULTS[name](bed, random)
                    bed.check()
                count += 1
                yield f"{name} on {storage}"
            print(f"{count} faults; {bed.finish()} rows on {storage} equal the serial run")
